// What the live map shows, and what the user has chosen on it.
import { batch, computed, signal } from '@preact/signals';
import { connection } from '../../client/socket.ts';
import { hearingsOf } from '../model/range-curves.ts';
import { type LiveReport, nextSky, type Sky } from '../model/sky.ts';

/** A feed is stale after this long without a report, and after `STALE_GAPS` of its usual gap. */
const STALE_MS = 5000;
const STALE_GAPS = 3;

export const sky = signal<Sky>();
export const ground = computed(() => sky.value?.ground);
/** Once true it stays so, or a column would come and go with the traffic. */
export const hasReferences = signal(false);
export const layers = signal({
  trails: true,
  ellipses: true,
  labels: true,
  references: true,
  accuracy: false,
});

export const selectedId = signal<string>();
export const selected = computed(() =>
  selectedId.value === undefined ? undefined : sky.value?.flights.get(selectedId.value),
);
export const hearings = computed(() =>
  sky.value && selected.value ? hearingsOf(sky.value, selected.value) : [],
);

/** How long the feed has been quiet, once that is too long. */
export const staleSeconds = signal<number>();
export const isStale = computed(() => staleSeconds.value !== undefined);
export const isLive = computed(() => !isStale.value && connection.value.state === 'open');

let newest: Sky | undefined;
let lastArrivalMs = 0;
let usualGapMs = 0;
let isShowPending = false;
let staleTimer: number | undefined;

/** Every report adds to the trails and plots, but a burst of them is drawn once. */
export function receiveReport(report: LiveReport): void {
  const nowMs = performance.now();
  // The lesser, since neither an outage nor a fast replay is the feed's pace.
  if (newest) usualGapMs = Math.min(nowMs - lastArrivalMs, 1000 * Math.abs(report.time - newest.report.time));
  lastArrivalMs = nowMs;
  newest = nextSky(newest, report);
  clearTimeout(staleTimer);
  staleTimer = setTimeout(countQuiet, Math.max(STALE_MS, STALE_GAPS * usualGapMs));
  staleSeconds.value = undefined;
  if (isShowPending) return;
  isShowPending = true;
  requestAnimationFrame(show);
}

function show(): void {
  isShowPending = false;
  batch(() => {
    sky.value = newest;
    hasReferences.value ||= Boolean(newest?.report.details?.references.length);
    if (!selected.value) selectedId.value = undefined;
  });
}

function countQuiet(): void {
  staleSeconds.value = (performance.now() - lastArrivalMs) / 1000;
  staleTimer = setTimeout(countQuiet, 1000);
}
