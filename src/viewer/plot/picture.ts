// Everything that the plot draws at this moment.
import { computed } from '@preact/signals';
import type { Belief } from '../display/geometry.ts';
import { lociOf, type Locus } from '../display/loci.ts';
import type { Node } from '../display/nodes.ts';
import { sampleOf } from '../display/ranges.ts';
import { moment } from '../state/playback.ts';
import {
  detections,
  layers,
  type Layers,
  liveTruth,
  pointedIndex,
  selectedKey,
  selectedRanges,
  type Trial,
  trial,
} from '../state/store.ts';

/** More would only grey the plot over. */
const MAX_RANGES = 200;

export interface Picture extends Trial {
  readonly iteration: number;
  readonly nodes: readonly Node[];
  readonly rivalTargets: readonly Node[];
  readonly selected: Node | undefined;
  readonly ranges: readonly Locus[];
  /** The one that is pointed at in the strip of detections, if any. */
  readonly pointedRanges: readonly Locus[];
  readonly layers: Layers;
}

export const picture = computed((): Picture | undefined => {
  if (!trial.value) return undefined;
  const { run, rival } = trial.value;
  const nodes = run.nodesAt(moment.value);
  const selected = nodes.find(({ key }) => key === selectedKey.value);

  const pointed = detections.value.find(({ range }) => range.index === pointedIndex.value);
  return {
    ...trial.value,
    truth: liveTruth.value,
    iteration: moment.value,
    nodes,
    rivalTargets: rival?.nodesAt(moment.value).filter(({ role }) => role === 'target') ?? [],
    selected,
    ranges: layers.value.ranges ? lociOf(sampleOf(selectedRanges.value, MAX_RANGES), nodes) : [],
    pointedRanges: lociOf(pointed ? [pointed.range] : [], nodes),
    layers: layers.value,
  };
});

const NO_SPREAD = Array<number>(9).fill(0);

/** A target that was missed has no belief, and is shown where it truly is. */
export function shownBelief({ key, belief, finding }: Node, { truth, layers }: Picture): Belief | undefined {
  const at = finding?.match === 'missed' && layers.truth ? truth?.get(key) : undefined;
  return at ? { at, spread: NO_SPREAD } : belief;
}
