// Efficient hypothesis management (Maskell, Briers and Wright, 2004): the exact sum over all sets of tuples that share
// no detection, forward and back over the groups. Sets that leave later groups the same detections are merged.
import type { Budget } from '../budget.ts';
import type { Tuple } from '../scan.ts';
import { PROPAGATION, WORK } from '../thresholds.ts';

/** The detections that are contested across one step are the bits of an integer. */
const BITS = 30;

/** A term this far below a sum, by its logarithm, is lost in rounding. */
const LOG_ROUNDING = -Math.log(Number.EPSILON);

/** Each state's ln weight, by the contested detections that it has used. */
type Layer = Map<number, number>;

interface Stage {
  /** The group's tuples, and last no target at all, as the index −1. */
  readonly choices: { readonly index: number; readonly bits: number; readonly logWeight: number }[];
  /** The bits that later groups care about. */
  readonly kept: number;
}

/** Writes the marginal of each tuple of the groups into `belief`. False, writing none, if that would take too long. */
export function sumExactly(
  tuples: readonly Tuple[],
  groups: readonly (readonly number[])[],
  logWeightOf: (index: number) => number,
  belief: Float64Array,
  budget: Budget,
): boolean {
  const stages = planStages(tuples, groups, logWeightOf);
  if (!stages) return false;
  const layers: Layer[] = [new Map([[0, 0]])];
  let transitions = 0;
  for (const [step, { choices, kept }] of stages.entries()) {
    const [last, next] = [layers[step], new Map<number, number>()];
    transitions += last.size * choices.length;
    const nextChoices = stages.at(step + 1)?.choices.length ?? 0;
    budget.spend(WORK.transition * last.size * choices.length);
    for (const [used, before] of last) {
      for (const { bits, logWeight } of choices)
        if ((used & bits) === 0) addTo(next, (used | bits) & kept, before + logWeight);
      // Give up as soon as the next step is sure to pass the limit.
      if (transitions + next.size * nextChoices > PROPAGATION.maxTransitions) return false;
    }
    layers.push(next);
  }

  const logTotal = layers[stages.length].get(0) ?? 0;
  let after: Layer = new Map([[0, 0]]);
  for (let step = stages.length - 1; step >= 0; step--) {
    const { choices, kept } = stages[step];
    const here: Layer = new Map();
    for (const { index, bits, logWeight } of choices) {
      let probability = 0;
      for (const [used, before] of layers[step]) {
        if ((used & bits) !== 0) continue;
        const rest = logWeight + (after.get((used | bits) & kept) ?? 0);
        addTo(here, used, rest);
        probability += Math.exp(before + rest - logTotal);
      }
      if (index >= 0) belief[index] = probability;
    }
    after = here;
  }
  return true;
}

/** A detection holds a bit from the first group that wants it to the last. Undefined if the bits run out. */
function planStages(
  tuples: readonly Tuple[],
  groups: readonly (readonly number[])[],
  logWeightOf: (index: number) => number,
): Stage[] | undefined {
  const lastStep = new Map<number, number>();
  groups.forEach((indices, step) => {
    for (const index of indices)
      for (const detection of tuples[index].detections) lastStep.set(detection, step);
  });
  const bitOf = new Map<number, number>();
  const stages: Stage[] = [];
  let kept = 0;
  for (const [step, indices] of groups.entries()) {
    const choices: Stage['choices'] = [];
    let ending = 0;
    for (const index of indices) {
      let bits = 0;
      for (const detection of tuples[index].detections) {
        let bit = bitOf.get(detection) ?? 0;
        if (lastStep.get(detection) === step) ending |= bit;
        else if (bit === 0) {
          if (kept === 2 ** BITS - 1) return undefined;
          bitOf.set(detection, (bit = ~kept & (kept + 1)));
          kept |= bit;
        }
        bits |= bit;
      }
      choices.push({ index, bits, logWeight: logWeightOf(index) });
    }
    choices.push({ index: -1, bits: 0, logWeight: 0 });
    stages.push({ choices, kept: (kept &= ~ending) });
  }
  return stages;
}

function addTo(layer: Layer, state: number, logWeight: number): void {
  const held = layer.get(state);
  if (held === undefined) layer.set(state, logWeight);
  else if (logWeight > held - LOG_ROUNDING)
    layer.set(state, Math.max(held, logWeight) + Math.log(1 + Math.exp(-Math.abs(held - logWeight))));
}
