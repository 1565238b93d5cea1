// Whether the live map has the page.
import { signal } from '@preact/signals';
import type { FunctionComponent } from 'preact';

/** The preset that is a page of its own, at `?preset=tracking`. */
export const TRACKING_PRESET = { name: 'tracking', label: 'Tracking' };
export const isTrackingPreset = signal(false);

/** Takes the place of the solves' page while it is set. */
export const liveView = signal<FunctionComponent>();
