import { mixModes, predict } from '../filter/filter.ts';
import type { SingerStep } from '../model/singer.ts';
import { EXISTENCE, MODES } from '../model/thresholds.ts';
import type { Context } from './context.ts';

/** Moves every hypothesis on to `time`. A track that will by then have been unheard for too long ends. */
export function predictTracks(context: Context, step: SingerStep, time: number): void {
  const { vertical, network } = context;
  const { motion } = network;
  const seconds = time - context.time;
  context.time = time;
  context.tracks = context.tracks.filter(
    ({ hypotheses }) => time - hypotheses[0].lastHeard <= motion.coastSeconds,
  );
  if (context.tracks.length === 0 || seconds === 0) return;
  step.set(seconds);
  const survival = Math.exp(-seconds / (EXISTENCE.lifeManoeuvres * motion.manoeuvreSeconds));
  for (const { hypotheses } of context.tracks) {
    for (const hypothesis of hypotheses) {
      const { filter } = hypothesis;
      const untended = time - hypothesis.tendedAt;
      const isDue = untended >= MODES.upkeepManoeuvres * motion.manoeuvreSeconds;
      if (isDue) mixModes(filter, untended, motion);
      predict(filter, step, motion);
      hypothesis.alive *= survival;
      if (!isDue) continue;
      hypothesis.tendedAt = time;
      if (!vertical) continue;
      hypothesis.evidence += vertical.holdToPriors(filter, untended);
      hypothesis.heightEvidence = vertical.reanchor(filter);
    }
  }
}
