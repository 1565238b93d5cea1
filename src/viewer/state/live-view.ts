// Loads the live map when it is first needed, which a page of solves never does.
import { signal } from '@preact/signals';
import type { FunctionComponent } from 'preact';
import { localProblem } from '../client/http.ts';
import type { LiveReport } from '../live/model/sky.ts';
import { problem } from './store.ts';

const NOT_LOADED = localProblem('No live map', 'Its code could not be loaded. Reload the page.');

/** The preset that is a page of its own, at `?preset=tracking`. */
export const TRACKING_PRESET = { name: 'tracking', label: 'Tracking' };
export const isTrackingPreset = signal(false);

/** Takes the place of the solves' page while it is set. */
export const liveView = signal<FunctionComponent>();

let loading: Promise<typeof import('../live/ui/live-view.tsx')> | undefined;

const loadLiveView = () => (loading ??= import('../live/ui/live-view.tsx'));

function sayNotLoaded(): void {
  problem.value = NOT_LOADED;
}

/** Reports that come during the loading keep their order. */
export function showReport(report: LiveReport): void {
  loadLiveView().then(({ LiveView, receiveReport }) => {
    receiveReport(report);
    liveView.value = LiveView;
  }, sayNotLoaded);
}

export async function openTrackingPreset(): Promise<void> {
  isTrackingPreset.value = true;
  await Promise.all([loadLiveView(), import('../live/state/simulation.ts')]).then(
    ([{ LiveView }, { startSimulation }]) => {
      liveView.value = LiveView;
      startSimulation();
    },
    sayNotLoaded,
  );
}
