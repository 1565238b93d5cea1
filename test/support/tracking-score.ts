// Scores a tracker's reports against the truth of `simulateScans`, in any form and at any scale.
// A track is declared above an existence of 0.5. Declared tracks are matched one to one, within a horizontal gate, to
// the targets that are there. Only matches to targets that are due count as found, but no match counts as false.
import { CHI_SQUARE_95_PLANE } from '../../src/math/chi-square.ts';
import { localAxes, toEcef } from '../../src/model/wgs84.ts';
import { average } from './experiments.ts';
import { assign } from './tracking-assignment.ts';
import { reliability } from './unlabelled-experiments.ts';

const GATE_METRES = { aircraft: 1000, drone: 30, vessel: 200, vehicle: 20, person: 1 };
const DECLARED_ABOVE = 0.5;
const CHI_SQUARE_95_LINE = 3.841;
const EXISTENCE_BINS = [0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1];

/** Interpolated between ranks, and NaN for no values. */
export function percentile(values, share) {
  const sorted = Float64Array.from(values).sort();
  const rank = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
  return below + (rank - Math.floor(rank)) * (above - below);
}

/** For each track and target, the track's error along the axes of its covariance. */
function errorsBetween(tracks, targets) {
  const pointOf = (position) => (Array.isArray(position) ? position : toEcef(position));
  const truePoints = targets.map(({ position }) => pointOf(position));
  return tracks.map((track) => {
    const own = pointOf(track.mean);
    const axes = !Array.isArray(track.mean) && localAxes(track.mean);
    return truePoints.map((point) => {
      const gap = own.map((value, axis) => value - point[axis]);
      return axes ? axes.map(([x, y, z]) => x * gap[0] + y * gap[1] + z * gap[2]) : gap;
    });
  });
}

function match(tracks, targets, gateMetres) {
  const errors = errorsBetween(tracks, targets);
  const costs = errors.map((row) => row.map(([x, y]) => Math.min(Math.sqrt(x * x + y * y), gateMetres)));
  return assign(costs)
    .filter(([row, column]) => costs[row][column] < gateMetres)
    .map(([row, column]) => ({ track: tracks[row], target: targets[column], error: errors[row][column] }));
}

function judge(time, { track, target, error: [x, y, z] }) {
  const [[xx, xy], [, yy], upward] = track.covariance;
  return {
    time,
    target: target.id,
    track: track.id,
    horizontal: Math.hypot(x, y),
    height: Math.abs(z),
    velocity: Math.hypot(track.velocity[0] - target.velocity[0], track.velocity[1] - target.velocity[1]),
    isInEllipse: (yy * x * x - 2 * xy * x * y + xx * y * y) / (xx * yy - xy * xy) < CHI_SQUARE_95_PLANE,
    isInHeight: z === undefined ? NaN : z * z < CHI_SQUARE_95_LINE * upward[2],
  };
}

/** The errors and coverage of some of a score's `matches`. What cannot be measured, such as a height in 2-D, is NaN. */
export function summariseMatches(matches) {
  const column = (name) => matches.map((row) => +row[name]);
  const lastTrack = new Map();
  let changes = 0;
  for (const { target, track } of matches) {
    if (lastTrack.has(target) && lastTrack.get(target) !== track) changes++;
    lastTrack.set(target, track);
  }
  return {
    medianError: percentile(column('horizontal'), 0.5),
    p95Error: percentile(column('horizontal'), 0.95),
    heightError: percentile(column('height'), 0.5),
    velocityError: percentile(column('velocity'), 0.5),
    coverage: average(column('isInEllipse')),
    heightCoverage: average(column('isInHeight')),
    idChangesPerTarget: changes / lastTrack.size,
  };
}

/**
 * `found` is a share of the due targets, and `falseShare` of the declared tracks, over all the report times. Errors are
 * medians, in metres and m/s. `matches` has a row for each time that a target is found, and `verdicts` one for each
 * reported track, declared or not. Leave out the first of `truth.instants` to score only a settled tracker.
 */
export function scoreTracks({ reports }, truth, gateMetres = GATE_METRES[truth.motion]) {
  const keyOf = (time) => Math.round(1e4 * time);
  const tracksAt = new Map(reports.map(({ time, tracks }) => [keyOf(time), tracks]));
  const [matches, verdicts] = [[], []];
  let [due, declaredCount, falseCount] = [0, 0, 0];
  for (const { time, targets } of truth.instants) {
    const tracks = tracksAt.get(keyOf(time)) ?? [];
    const declared = tracks.filter(({ existence }) => existence > DECLARED_ABOVE);
    const pairs = match(declared, targets, gateMetres);
    due += targets.filter(({ isDue }) => isDue).length;
    declaredCount += declared.length;
    falseCount += declared.length - pairs.length;
    matches.push(...pairs.filter(({ target }) => target.isDue).map((pair) => judge(time, pair)));

    // A doubtful track is real only on a target that no declared one has.
    const taken = new Set(pairs.map(({ target }) => target));
    const doubtful = tracks.filter(({ existence }) => existence <= DECLARED_ABOVE);
    const free = targets.filter((target) => !taken.has(target));
    const real = new Set([...pairs, ...match(doubtful, free, gateMetres)].map(({ track }) => track));
    verdicts.push(...tracks.map((track) => ({ existence: track.existence, isReal: real.has(track) })));
  }
  const [first, second] = truth.instants;
  return {
    due: due / truth.instants.length,
    found: matches.length / due,
    falseShare: falseCount / Math.max(declaredCount, 1),
    falseSeconds: falseCount * (second ? second.time - first.time : 1),
    ...summariseMatches(matches),
    matches,
    verdicts,
  };
}

/** For each band of `existence` that has tracks: how many, their mean existence, and the share that are real. */
export function reliabilityTable(verdicts, edges = EXISTENCE_BINS) {
  return edges
    .slice(1)
    .map((high, band) => ({ low: edges[band], high, ...reliability(verdicts, edges[band], high) }))
    .filter(({ count }) => count > 0);
}
