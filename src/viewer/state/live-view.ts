// Whether the live map has the page.
import { computed, signal } from '@preact/signals';
import type { FunctionComponent } from 'preact';

/** The preset that is a page of its own, at `?preset=tracking`. */
export const TRACKING_PRESET = { name: 'tracking', label: 'Tracking' };
export const isTrackingPreset = signal(false);

/** Set once there is something for it to show. */
export const loadedLiveView = signal<FunctionComponent>();

/** A channel that carries both shows its solves while they keep coming, unless the user has chosen. */
export const areSolvesRecent = signal(false);
export const chosenView = signal<'Solves' | 'Map'>();

/** Takes the place of the solves' page while it is set. */
export const liveView = computed(() => {
  const isForSolves = chosenView.value ? chosenView.value === 'Solves' : areSolvesRecent.value;
  return isForSolves ? undefined : loadedLiveView.value;
});
