// The moment of the solve that is on show.
import { batch, computed, signal } from '@preact/signals';
import { trial } from './store.ts';

const LEAST_ITERATIONS_PER_SECOND = 2;
/** The pace grows with the iteration, so that 500 of them take a few seconds and the first can still be seen. */
const GROWTH_PER_SECOND = 1.3;
const LONGEST_STEP_SECONDS = 0.1;

/** In iterations. Infinity stays with the newest, however many more arrive. */
const playhead = signal(Infinity);
export const isPlaying = signal(false);

export const lastIteration = computed(() =>
  Math.max(trial.value?.run.lastIteration ?? 0, trial.value?.rival?.lastIteration ?? 0),
);
export const moment = computed(() => Math.min(playhead.value, lastIteration.value));

let animation = 0;

export function seek(iteration: number): void {
  cancelAnimationFrame(animation);
  batch(() => {
    isPlaying.value = false;
    playhead.value = Math.max(0, iteration);
  });
}

export function step(direction: 1 | -1): void {
  seek((direction > 0 ? Math.floor : Math.ceil)(moment.value) + direction);
}

export function play(): void {
  seek(moment.value < lastIteration.value ? moment.value : 0);
  isPlaying.value = true;
  let lastMs: number | undefined;
  const advance = (nowMs: number): void => {
    const seconds = Math.min((nowMs - (lastMs ?? nowMs)) / 1000, LONGEST_STEP_SECONDS);
    lastMs = nowMs;
    const next =
      moment.value + seconds * Math.max(LEAST_ITERATIONS_PER_SECOND, GROWTH_PER_SECOND * moment.value);
    const { run, rival } = trial.value ?? {};
    if (next >= lastIteration.value && run?.isEnded !== false && rival?.isEnded !== false)
      return seek(Infinity);
    playhead.value = Math.min(next, lastIteration.value);
    animation = requestAnimationFrame(advance);
  };
  animation = requestAnimationFrame(advance);
}

export function togglePlay(): void {
  if (isPlaying.value) seek(Math.round(moment.value));
  else play();
}

/** Plays a new solve from its start, unless the user has asked for less motion. */
export function replay(): void {
  if (matchMedia('(prefers-reduced-motion: reduce)').matches) return seek(Infinity);
  seek(0);
  play();
}
