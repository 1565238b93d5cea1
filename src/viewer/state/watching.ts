// Follows other clients' solves on a channel, and hands a tracker's reports to the live map.
import { signal } from '@preact/signals';
import { least } from 'd3-array';
import type { ServerFrame, SolveId } from '../../api/schemas/frames.ts';
import type { Position } from '../../api/schemas/position.ts';
import type { TrackServerFrame } from '../../api/schemas/track-frames.ts';
import { ServiceSocket } from '../client/socket.ts';
import { distanceMetres } from '../display/geometry.ts';
import type { Node } from '../display/nodes.ts';
import { Run } from '../display/run.ts';
import { type Space, spaceOf } from '../display/space.ts';
import { extendTrails, hasPassingName, type Trails } from '../display/trails.ts';
import { areSolvesRecent } from './live-view.ts';
import { seek } from './playback.ts';
import { noteRefusal } from './refusals.ts';
import { problem, selectedKey, showNow, showSoon, source, type Trial } from './store.ts';

/** A quicker solve is shown by its result alone, since flashing its iterations would only shake the picture. */
const SLOW_SOLVE_MS = 400;
/** A solve whose last frame never comes must not stay for ever. */
const MAX_UNDER_WAY = 32;
const RECENT_SOLVE_MS = 30_000;

type ReportFrame = Extract<TrackServerFrame<Position>, { type: 'report' }>;

/** While the user looks into one solve, later ones are counted and not shown. */
export const isHeld = signal(false);
export const heard = signal<{ count: number; atMs: number }>();

const underWay = new Map<SolveId | null, { run: Run; beganMs: number }>();
let trails: Trails = new Map();
let recentTimer: number | undefined;
let newest: Trial | undefined;
/** The last result on show. */
let followed: readonly Node[] | undefined;
/** Solves share their axes, or a trail would mean nothing. */
let sharedSpace: Space | undefined;
const spaceFor = (sensors: Position[]) => (sharedSpace = spaceOf(sensors, sharedSpace));

export function watch(name: string, onReport: (report: ReportFrame) => void): void {
  source.value = { kind: 'channel', name };
  new ServiceSocket<ServerFrame<Position> | ReportFrame>(
    `ws/watch?${new URLSearchParams({ channel: name })}`,
    {
      onFrame: (frame, text) => (frame.type === 'report' ? onReport(frame) : receive(frame, text)),
      onClose: () => underWay.clear(),
    },
  );
}

export function goLive(): void {
  isHeld.value = false;
  if (newest?.run.outcome) followSelection(newest.run.outcome.nodes);
  showNow(newest);
  seek(Infinity);
}

function receive(frame: ServerFrame<Position>, text: string): void {
  const nowMs = performance.now();
  if (frame.type === 'error') noteRefusal(frame.error);
  const solve = underWay.get(frame.id) ?? { run: new Run({ spaceFor }), beganMs: nowMs };
  const { run } = solve;
  run.receive(frame, text);
  if (run.isEnded) underWay.delete(frame.id);
  else underWay.set(frame.id, solve);
  if (underWay.size > MAX_UNDER_WAY) underWay.delete([...underWay.keys()][0]);

  if (run.problem) problem.value = run.problem;
  if (run.outcome) {
    heard.value = { count: (heard.value?.count ?? 0) + 1, atMs: nowMs };
    problem.value = undefined;
    areSolvesRecent.value = true;
    clearTimeout(recentTimer);
    recentTimer = setTimeout(() => (areSolvesRecent.value = false), RECENT_SOLVE_MS);
  }
  const quietMs = nowMs - Math.max(solve.beganMs, heard.value?.atMs ?? 0);
  const isOldest = underWay.values().next().value === solve;
  if (!run.outcome && run !== newest?.run && !(isOldest && quietMs > SLOW_SOLVE_MS)) return;
  if (newest && newest.run.space !== run.space) trails = new Map();
  if (run.outcome) trails = extendTrails(trails, run.outcome.nodes);
  newest = { run, trails };
  if (isHeld.value) return;
  if (run.outcome) followSelection(run.outcome.nodes);
  showSoon(newest);
}

/** A search names its targets afresh each time, so the selection goes to the nearest. */
function followSelection(nodes: readonly Node[]): void {
  const from = followed?.find(({ key }) => key === selectedKey.value);
  const at = from && hasPassingName(from) ? from.belief?.at : undefined;
  followed = nodes;
  if (at)
    selectedKey.value = least(
      nodes.filter(hasPassingName),
      ({ belief }) => belief && distanceMetres(belief.at, at),
    )?.key;
}
