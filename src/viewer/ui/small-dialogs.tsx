import { addressOf, apiKey, setKey } from '../client/http.ts';
import { Dialog } from './dialog.tsx';

const KEYS = [
  ['Space', 'Play or pause the iterations'],
  [', .', 'Step back or forward'],
  ['r', 'Draw new noise'],
];
const PLOT_KEYS = [
  ['← ↑ → ↓', 'Pan'],
  ['+ − f', 'Zoom in, zoom out, fit'],
  ['n p', 'Select the next or the previous node'],
  ['Shift ←↑→↓', 'Move the selected node'],
  ['Delete', 'Remove it'],
  ['Esc', 'Select nothing'],
];
const MAP_KEYS = [
  ...PLOT_KEYS.slice(0, 2),
  ['n p', 'Choose the next or the previous track'],
  ['Esc', 'Choose none'],
];

export function KeyDialog() {
  return (
    <Dialog
      title="This service needs a key"
      onSubmit={(fields) => setKey((fields.get('key') as string).trim())}
    >
      <p>Enter one of its API keys. It is kept until this tab closes.</p>
      {apiKey.value && (
        <p class="refused" role="alert">
          That key was refused.
        </p>
      )}
      <label class="stacked">
        API key
        <input
          name="key"
          type="password"
          autocomplete="off"
          pattern="[ -~]*[!-~][ -~]*"
          title="Letters, digits and ASCII punctuation"
          required
          autofocus
        />
      </label>
      <div class="buttons">
        <button class="primary">Connect</button>
      </div>
    </Dialog>
  );
}

export function ChannelDialog() {
  const follow = (fields: FormData) =>
    location.assign(addressOf(`./?${new URLSearchParams({ channel: fields.get('channel') as string })}`));
  return (
    <Dialog title="Watch a channel" onSubmit={follow}>
      <p>
        A backend that posts to <code>/localize?channel=NAME</code> shows its solves to everyone who watches
        that name.
      </p>
      <label class="stacked">
        Channel
        <input name="channel" maxLength={256} placeholder="demo" required autofocus />
      </label>
      <div class="buttons">
        <button class="primary">Watch</button>
      </div>
    </Dialog>
  );
}

export function HelpDialog() {
  return (
    <Dialog title="Help">
      <p>
        Drag a node to move it, or the ground to pan. Scroll or pinch to zoom. Paste a request anywhere, or
        drop its file. Every field is in the <a href="docs">API reference</a>.
      </p>
      <Shortcuts title="Anywhere" keys={KEYS} />
      <Shortcuts title="With the focus on the plot" keys={PLOT_KEYS} />
    </Dialog>
  );
}

export function LiveHelpDialog() {
  return (
    <Dialog title="Help">
      <p>
        Drag to pan, and scroll or pinch to zoom. Choose a track to see each link's range to it: the track
        lies where those curves cross. A hollow track is coasting, ambiguous or weakly fixed.
      </p>
      <Shortcuts title="With the focus on the map" keys={MAP_KEYS} />
    </Dialog>
  );
}

function Shortcuts({ title, keys }: { title: string; keys: string[][] }) {
  return (
    <>
      <h3>{title}</h3>
      <dl class="shortcuts">
        {keys.map(([names, job]) => (
          <div key={names}>
            <dt>
              {names.split(' ').map((name) => (
                <kbd key={name}>{name}</kbd>
              ))}
            </dt>
            <dd>{job}</dd>
          </div>
        ))}
      </dl>
    </>
  );
}
