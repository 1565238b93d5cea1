// What the user has chosen, and what is on show.
import { computed, signal } from '@preact/signals';
import type { ProblemDetails } from '../../api/schemas/problem.ts';
import { detectionsOf, type Sources } from '../display/detections.ts';
import type { Belief } from '../display/geometry.ts';
import type { Bound, NodeKey } from '../display/nodes.ts';
import { indicesOf, rangesOf } from '../display/ranges.ts';
import type { Run, Truth } from '../display/run.ts';
import { FLAT } from '../display/space.ts';
import type { Trails } from '../display/trails.ts';
import { type EitherRequest, isUnlabelled } from '../display/wire.ts';
import type { EngineChoice, EngineName } from '../scene/engines.ts';
import type { Advice } from '../scene/other-text.ts';
import type { Preset } from '../scene/presets.ts';
import { type Scene, truthOf } from '../scene/scene.ts';

/** Where requests come from. */
export type Source =
  | { readonly kind: 'scene'; readonly preset: Preset; readonly scene: Scene }
  | { readonly kind: 'request'; readonly name: string; readonly text: string }
  | { readonly kind: 'channel'; readonly name: string };

/** One request and its solves. A watcher has only the solve. */
export interface Trial {
  readonly run: Run;
  /** A second engine, on the same ranges. */
  readonly rival?: Run;
  readonly request?: { readonly text: string; readonly fields: EitherRequest };
  readonly priors?: ReadonlyMap<NodeKey, Belief>;
  readonly truth?: Truth;
  readonly trueOffsetsMetres?: ReadonlyMap<NodeKey, number | undefined>;
  readonly trueSpeedMetresPerSecond?: number;
  /** The indices of the measurements that were drawn as outliers. */
  readonly trueOutliers?: readonly number[];
  readonly trueSources?: Sources;
  readonly bounds?: ReadonlyMap<NodeKey, Bound>;
  readonly trails?: Trails;
}

export const source = signal<Source>();
export const engine = signal<EngineChoice>({});
export const isRobust = signal(false);
export const rivalEngine = signal<EngineName>();

/** Runs grow in place, so each new frame puts a new copy of the trial here. */
export const trial = signal<Trial>();
/** Why the latest request has no result. */
export const problem = signal<ProblemDetails>();
/** Why a paste or a file changed nothing. */
export const remark = signal<Advice>();
export const isSolving = signal(false);

export const selectedKey = signal<NodeKey>();
/** Of the measurement that is pointed at in the strip of detections. */
export const pointedIndex = signal<number>();
export const layers = signal({
  truth: true,
  priors: true,
  ranges: true,
  paths: true,
  labels: true,
  map: false,
});
export type Layers = typeof layers.value;
/** Counts the times that the plot should be fitted to the scene. */
export const fitCount = signal(0);

export const scene = computed(() => (source.value?.kind === 'scene' ? source.value.scene : undefined));
/** Ahead of the trial's while a node is being dragged. */
export const liveTruth = computed(() => scene.value && truthOf(scene.value));
export const space = computed(() => trial.value?.run.space ?? FLAT);
export const selectedNode = computed(() =>
  trial.value?.run.latestNodes.find(({ key }) => key === selectedKey.value),
);

/** Those of a target that was missed are the ones that it truly gave. */
export const selectedRanges = computed(() => {
  const { request, run, trueSources = [] } = trial.value ?? {};
  const node = selectedNode.value;
  if (!request || !run || node?.role !== 'target') return [];
  const indices =
    node.finding?.match === 'missed'
      ? trueSources.flatMap((key, index) => (key === node.key ? index : []))
      : indicesOf(request.fields, node);
  return rangesOf(request.fields, run, indices, node);
});
/** Every range of an unlabelled request, and none of any other. */
export const detections = computed(() => {
  const { request, run, trueSources } = trial.value ?? {};
  if (!request || !run || !isUnlabelled(request.fields)) return [];
  const ranges = rangesOf(request.fields, run, [...request.fields.measurements.keys()]);
  return detectionsOf(ranges, run.latestNodes, run.outcome && trueSources);
});

let pending: Trial | undefined;

/** Frames can come far faster than a screen shows them, so the page takes them in once a refresh. */
export function showSoon(next: Trial): void {
  if (!pending) {
    requestAnimationFrame(() => {
      if (pending) trial.value = { ...pending };
      pending = undefined;
    });
  }
  pending = next;
}

export function showNow(next: Trial | undefined): void {
  pending = undefined;
  trial.value = next && { ...next };
}
