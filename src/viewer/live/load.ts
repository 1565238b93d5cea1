// Loads the live map when it is first needed, which a page of solves never does.
import { localProblem } from '../client/http.ts';
import { isTrackingPreset, loadedLiveView } from '../state/live-view.ts';
import { problem } from '../state/store.ts';
import type { LiveReport } from './model/sky.ts';

const NOT_LOADED = localProblem('No live map', 'Its code could not be loaded. Reload the page.');

let loading: Promise<typeof import('./ui/live-view.tsx')> | undefined;

const loadLiveView = () => (loading ??= import('./ui/live-view.tsx'));

function sayNotLoaded(): void {
  problem.value = NOT_LOADED;
}

/** Reports that come during the loading keep their order. */
export function showReport(report: LiveReport): void {
  loadLiveView().then(({ LiveView, receiveReport }) => {
    receiveReport(report);
    loadedLiveView.value = LiveView;
  }, sayNotLoaded);
}

export function openTrackingPreset(): void {
  isTrackingPreset.value = true;
  Promise.all([loadLiveView(), import('./state/simulation.ts')]).then(
    ([{ LiveView }, { startSimulation }]) => {
      loadedLiveView.value = LiveView;
      startSimulation();
    },
    sayNotLoaded,
  );
}
