import '@fontsource-variable/inter/wght.css';
import './styles/theme.css';
import './styles/elements.css';
import './styles/layout.css';
import './styles/stage.css';
import './styles/detections.css';
import './styles/panels.css';
import './styles/refusals.css';
import { computed } from '@preact/signals';
import { render } from 'preact';
import { connection } from './client/socket.ts';
import { openTrackingPreset, showReport } from './live/load.ts';
import { startFraming } from './plot/framing.ts';
import { PRESETS } from './scene/presets.ts';
import { openPreset } from './state/actions.ts';
import { startMapping } from './state/bound-map.ts';
import { TRACKING_PRESET } from './state/live-view.ts';
import { startSolving } from './state/solving.ts';
import { source } from './state/store.ts';
import { watch } from './state/watching.ts';
import { App } from './ui/app.tsx';
import { openDialog } from './ui/dialog.tsx';
import { declineRequests, listenForRequests, listenForShortcuts } from './ui/page-events.ts';

const query = new URLSearchParams(location.search);
const channel = query.get('channel');

startFraming();
listenForShortcuts();
connection.subscribe(({ state }) => state === 'locked' && openDialog('key'));

if (channel) {
  document.title = `${channel} · echofix`;
  declineRequests();
  watch(channel, showReport);
} else if (query.get('preset') === TRACKING_PRESET.name) {
  declineRequests();
  openTrackingPreset();
} else {
  startSolving();
  startMapping();
  listenForRequests();
  openPreset(PRESETS.find(({ name }) => name === query.get('preset')) ?? PRESETS[0]);
  // The address names the preset, so that it can be sent to someone.
  computed(() => (source.value?.kind === 'scene' ? source.value.preset : PRESETS[0])).subscribe((preset) =>
    history.replaceState(
      null,
      '',
      location.pathname + (preset === PRESETS[0] ? '' : `?preset=${preset.name}`),
    ),
  );
}
render(<App />, document.body);
