import { Controls } from './controls.tsx';
import { shownDialog } from './dialog.tsx';
import { Header } from './header.tsx';
import { Intro } from './intro.tsx';
import { isFileOverhead } from './page-events.ts';
import { RequestDialog } from './request-dialog.tsx';
import { Results } from './results.tsx';
import { ChannelDialog, HelpDialog, KeyDialog, LiveHelpDialog } from './small-dialogs.tsx';
import { Stage } from './stage.tsx';
import { isTrackingPreset, liveView } from '../state/live-view.ts';
import { problem, source } from '../state/store.ts';

const DIALOGS = { request: RequestDialog, channel: ChannelDialog, key: KeyDialog, help: HelpDialog };

export function App() {
  const LiveView = liveView.value;
  const dialogs = LiveView ? { ...DIALOGS, help: LiveHelpDialog } : DIALOGS;
  const ShownDialog = shownDialog.value && dialogs[shownDialog.value];
  return (
    <>
      <Header />
      {LiveView ? <LiveView /> : (!isTrackingPreset.value || problem.value) && <Solves />}
      {ShownDialog && <ShownDialog />}
      {isFileOverhead.value && <div class="drop">Drop a request to solve it</div>}
    </>
  );
}

function Solves() {
  return (
    <main class={source.peek()?.kind === 'channel' ? 'watching' : ''}>
      <Intro />
      <Stage />
      <Controls />
      <Results />
    </main>
  );
}
