import { connection } from '../client/socket.ts';
import { addressOf } from '../client/http.ts';
import icon from '../icon.svg';
import { PRESETS } from '../scene/presets.ts';
import { openPreset } from '../state/actions.ts';
import {
  chosenView,
  isTrackingPreset,
  liveView,
  loadedLiveView,
  TRACKING_PRESET,
} from '../state/live-view.ts';
import { source } from '../state/store.ts';
import { isDark, toggleTheme } from '../state/theme.ts';
import { heard } from '../state/watching.ts';
import { openDialog } from './dialog.tsx';
import { Icon, IconButton } from './icons.tsx';
import { Switch } from './switch.tsx';

const CONNECTION_NAMES = {
  connecting: 'Connecting…',
  open: 'Connected',
  lost: 'Reconnecting…',
  locked: 'Needs a key',
};

export function Header() {
  const isWatching = source.value?.kind === 'channel';
  return (
    <header>
      <h1>
        <a href="./">
          <img src={icon} alt="" width="24" height="24" />
          echofix
        </a>
      </h1>
      {isWatching ? (
        <nav>
          <a class="button quiet" href="./">
            <Icon name="left" />
            Presets
          </a>
          <ViewSwitch />
        </nav>
      ) : (
        <Presets />
      )}
      <div class="tools">
        <ConnectionLight />
        {!isWatching && !isTrackingPreset.value && (
          <button type="button" onClick={() => openDialog('request')}>
            <Icon name="file" />
            <span class="wide-only">Your request</span>
          </button>
        )}
        <button type="button" onClick={() => openDialog('channel')}>
          <Icon name="watch" />
          <span class="wide-only">Watch</span>
        </button>
        <IconButton
          class="quiet"
          icon="theme"
          label={isDark.value ? 'Light theme' : 'Dark theme'}
          onClick={toggleTheme}
        />
        <IconButton class="quiet" icon="help" label="Help" onClick={() => openDialog('help')} />
      </div>
    </header>
  );
}

function ViewSwitch() {
  if (!loadedLiveView.value || !heard.value) return null;
  return (
    <Switch
      names={['Solves', 'Map'] as const}
      chosen={liveView.value ? 'Map' : 'Solves'}
      onChoose={(name) => (chosenView.value = name)}
    />
  );
}

/** On a phone the presets scroll sideways. `scrollIntoView` would also move where the Tab key starts. */
function keepInSight(button: HTMLElement | null): void {
  const strip = button?.parentElement;
  if (strip) strip.scrollLeft = button.offsetLeft - (strip.clientWidth - button.clientWidth) / 2;
}

/** The tracking preset has a socket of its own, so going to it or from it loads the page. */
const goTo = ({ name }: { name: string }) => location.assign(addressOf(`./?preset=${name}`));

function Presets() {
  const isTracking = isTrackingPreset.value;
  const current = source.value?.kind === 'scene' ? source.value.preset : undefined;
  return (
    <nav aria-label="Presets">
      {PRESETS.map((preset) => (
        <button
          type="button"
          class="tab"
          key={preset.name}
          aria-pressed={preset === current}
          ref={preset === current ? keepInSight : undefined}
          onClick={() => (isTracking ? goTo(preset) : openPreset(preset))}
        >
          {preset.label}
        </button>
      ))}
      <button
        type="button"
        class="tab"
        aria-pressed={isTracking}
        ref={isTracking ? keepInSight : undefined}
        onClick={() => goTo(TRACKING_PRESET)}
      >
        {TRACKING_PRESET.label}
      </button>
    </nav>
  );
}

function ConnectionLight() {
  const { state } = connection.value;
  return (
    <span class={`connection ${state}`} role="status">
      {CONNECTION_NAMES[state]}
    </span>
  );
}
