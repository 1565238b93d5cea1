// Solves whatever the source now is, and lets go of the solve before it.
import { batch } from '@preact/signals';
import { connection } from '../client/socket.ts';
import { Solver } from '../client/solver.ts';
import { priorsOf } from '../display/givens.ts';
import { Run } from '../display/run.ts';
import { isUnlabelled } from '../display/wire.ts';
import { type Draw, drawFromScene, drawFromText } from './draw.ts';
import { latestOnly, pause } from './latest.ts';
import { replay, seek } from './playback.ts';
import {
  engine,
  isRobust,
  isSolving,
  problem,
  rivalEngine,
  showNow,
  showSoon,
  source,
  space,
  type Trial,
} from './store.ts';

/** In a drag, a solve has this long to end before it is shown unfinished and may be cancelled for the next. */
const PATIENCE_MS = 400;

let solver: Solver | undefined;
let shouldReplay = false;
/** Rises when the scene is swapped for another, which makes all that is in flight worthless. */
let generation = 0;
/** Rises with every change, so that a solve knows whether it is the last. */
let changes = 0;
/** Ends the wait for the solve that is under way. */
let stopWaiting = (): void => undefined;

export function startSolving(): void {
  // After an outage, only a solve that it cut short is run again.
  solver = new Solver(() => isSolving.value && solveLatest());
}

/** `replay` plays the iterations from the start; `follow` shows the result alone, as a drag needs. */
export function solveAgain(manner: 'replay' | 'follow'): void {
  changes++;
  shouldReplay = manner === 'replay';
  if (shouldReplay) stopWaiting();
  isSolving.value = true;
  solveLatest();
}

export function abandonSolves(): void {
  generation++;
  solver?.cancelAll();
  showNow(undefined);
  problem.value = undefined;
}

const solveLatest = latestOnly(async () => {
  const from = source.value;
  const [began, change] = [generation, changes];
  if (!from || from.kind === 'channel' || connection.value.state !== 'open') return;
  const draw =
    from.kind === 'scene'
      ? await drawFromScene(from.scene, isRobust.value)
      : drawFromText(from.text, space.value);
  if (began !== generation) return;
  solver?.cancelAll();
  if (draw.problem) {
    problem.value = draw.problem;
    // With no answer at all, the solve stays due for when the socket is back.
    isSolving.value = from.kind === 'scene' && draw.problem.status === 0;
    return;
  }
  // A pasted request names its own engine.
  const text = draw.value.textFor(from.kind === 'scene' ? engine.value : undefined);
  await solve(draw.value, text, () => change === changes);
});

/** Resolves when the solve has ended, or has had its time. */
async function solve(draw: Draw, text: string, isLatest: () => boolean): Promise<void> {
  const { known, fields, trueTargets, spaceFor } = draw;
  const setting = { request: fields, truth: known.truth, trueTargets, spaceFor };
  const began = generation;
  const rivalName = rivalEngine.value;
  const run = new Run(setting);
  const rival = rivalName && new Run(setting);
  const isReplayed = shouldReplay;
  let shown: Trial | undefined;
  // The frames of a search come all at its end, and only its result says what their targets are.
  let isOverdue = isReplayed && !isUnlabelled(fields);

  function update(): void {
    if (began !== generation) return;
    const isEnded = run.isEnded && rival?.isEnded !== false;
    if (isEnded) stopWaiting();
    batch(() => {
      if (isEnded && isLatest()) isSolving.value = false;
      if (run.problem) problem.value = run.problem;
      if (shown) return isEnded ? showNow(shown) : showSoon(shown);
      // The last picture can stay through a busy spell, but is no answer to a request that was refused.
      if (run.problem?.status === 400) return showNow(undefined);
      if (!run.space || !run.latestNodes.length || !(isEnded || isOverdue)) return;
      shown = {
        run,
        rival,
        ...known,
        request: { text, fields },
        priors: priorsOf(run.space, fields),
      };
      problem.value = run.problem;
      showNow(shown);
      if (isReplayed) replay();
      else seek(Infinity);
    });
  }

  const start = (into: Run, requestText: string) =>
    solver?.solve(requestText, (frame, frameText) => {
      into.receive(frame, frameText);
      update();
    });
  isSolving.value = true;
  start(run, text);
  if (rival) start(rival, draw.textFor({ name: rivalName }));
  await Promise.race([new Promise<void>((resolve) => (stopWaiting = resolve)), pause(PATIENCE_MS)]);
  isOverdue = true;
  if (!shown) update();
}
