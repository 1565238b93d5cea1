// Keeps the bound's map in step with the layout and with what the plot shows.
import { computed, effect, signal } from '@preact/signals';
import { mean } from 'd3-array';
import type { BoundMapRequest } from '../../api/schemas/bound-map.ts';
import { post } from '../client/http.ts';
import { type Bands, bandsOf } from '../display/bands.ts';
import type { Box } from '../display/geometry.ts';
import { layoutOf } from '../display/givens.ts';
import { describeScene } from '../scene/scene.ts';
import { latestOnly, pause } from './latest.ts';
import { layers, liveTruth, scene, selectedNode, space, trial } from './store.ts';

const GRID_POINTS = { least: 100, most: 8000 };
/** Points times receivers. A platform's thousands get a coarser map, which still keeps up with a pan. */
const GRID_WORK = 800_000;
/** Beyond each edge of the view, as a share of it, so that a small pan shows no bare ground. */
const MARGIN = 0.08;
const LEAST_GAP_MS = 60;

/** What the plan view shows. */
export const visibleBox = signal<Box>();
/** The map, or why there is none. */
export const boundMap = signal<{ bands?: Bands; excuse?: string }>({});

const selectedTargetId = computed(() =>
  selectedNode.value?.role === 'target' ? selectedNode.value.id : undefined,
);

export const mapLayout = computed(() => {
  if (scene.value) return layoutOf(scene.value.space, describeScene(scene.value));
  const fields = trial.value?.request?.fields;
  return fields && layoutOf(space.value, fields, selectedTargetId.value);
});

/** The selected target's height, or else the targets' mean. */
const heightMetres = computed(() => {
  if (!space.value.hasHeight) return undefined;
  const all = trial.value?.run.latestNodes.filter(({ role }) => role === 'target') ?? [];
  const targets = selectedNode.value?.role === 'target' ? [selectedNode.value] : all;
  return mean(targets, ({ key, belief }) => (liveTruth.value?.get(key) ?? belief?.at)?.[2]) ?? 0;
});

/** As text, so that a change that leaves it the same asks for nothing. */
const wanted = computed(() => {
  if (!layers.value.map || !trial.value || !mapLayout.value || !visibleBox.value) return undefined;
  const { min, max } = visibleBox.value;
  const spans = [max[0] - min[0], max[1] - min[1]];
  const affordable = Math.max(GRID_POINTS.least, GRID_WORK / mapLayout.value.receivers.length);
  const cellMetres = Math.sqrt((spans[0] * spans[1]) / Math.min(GRID_POINTS.most, affordable));
  const grid = {
    min: spans.map((span, axis) => min[axis] - MARGIN * span),
    max: spans.map((span, axis) => max[axis] + MARGIN * span),
    size: spans.map((span) => Math.max(2, Math.round(span / cellMetres))),
    z: heightMetres.value,
  };
  return JSON.stringify({ ...mapLayout.value, grid });
});

const fetchLatest = latestOnly(async () => {
  const body = wanted.peek();
  if (!body) return;
  const { value, problem } = await post('bound/map', JSON.parse(body) as BoundMapRequest);
  if (!wanted.peek()) return;
  const bands = value && bandsOf(value, boundMap.peek().bands?.levelsMetres);
  boundMap.value = bands ? { bands } : { excuse: problem?.detail ?? 'These sensors fix a target nowhere.' };
  await pause(LEAST_GAP_MS);
});

export function startMapping(): void {
  effect(() => {
    if (wanted.value) fetchLatest();
    else boundMap.value = {};
  });
}
