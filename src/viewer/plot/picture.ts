// Everything that the plot draws at this moment.
import { computed } from '@preact/signals';
import {
  type Belief,
  type Box,
  boxAround,
  ELLIPSE_SIGMAS,
  type Point,
  pointOf,
} from '../display/geometry.ts';
import type { Node } from '../display/nodes.ts';
import { pathsOf, type RangePath } from '../display/ranges.ts';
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
  readonly ranges: readonly RangePath[];
  /** The one that is pointed at in the strip of detections, if any. */
  readonly pointedRanges: readonly RangePath[];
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
    ranges: layers.value.ranges ? pathsOf(selectedRanges.value.slice(0, MAX_RANGES), nodes) : [],
    pointedRanges: pathsOf(pointed ? [pointed.range] : [], nodes),
    layers: layers.value,
  };
});

const NO_SPREAD = Array<number>(9).fill(0);

/** A target that was missed has no belief, and is shown where it truly is. */
export function shownBelief({ key, belief, finding }: Node, { truth, layers }: Picture): Belief | undefined {
  const at = finding?.match === 'missed' && layers.truth ? truth?.get(key) : undefined;
  return at ? { at, spread: NO_SPREAD } : belief;
}

/** A node's solutions, the most probable first. */
export function beliefsOf({ belief, verdict }: Node): Belief[] {
  return belief ? [belief, ...(verdict?.alternatives ?? [])] : [];
}

/** What a fitted plot must show. An ellipse that dwarfs the scene is left to run off the edge. */
export function extentOf({ run, priors, truth }: Trial): Box | undefined {
  const beliefs = [...run.latestNodes.flatMap(beliefsOf), ...(priors?.values() ?? [])];
  const places: Point[] = [...beliefs.map(({ at }) => at), ...(truth?.values() ?? [])];
  const core = boxAround(places);
  if (!core) return undefined;
  const limitMetres = Math.max(...core.max.map((metres, axis) => metres - core.min[axis])) / 4;
  const corners = beliefs.flatMap(({ at, spread }) => {
    const reach = (axis: number) => Math.min(ELLIPSE_SIGMAS * Math.sqrt(spread[4 * axis]), limitMetres);
    return [-1, 1].map((side) => pointOf((axis) => at[axis] + side * reach(axis)));
  });
  return boxAround([core.min, core.max, ...corners]);
}
