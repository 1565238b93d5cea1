// Puts a snapshot into a new tracker, whose network may have other links and sensors.
import { addScaled, distance, subtractOuter } from '../../math/arrays.ts';
import { LOOK, REFERENCE_LINK } from '../calibration/looks.ts';
import { adoptCluster, COVARIANCE_SIZE, type Filter } from '../filter/filter.ts';
import { type Information, noInformation } from '../model/cluster.ts';
import { STATE_SIZE } from '../model/echo.ts';
import type { Scan } from '../model/network.ts';
import { inScanOrder, type Schedule } from '../schedule.ts';
import type { Tracker } from '../tracker.ts';
import { type Hypothesis, newContact } from '../tracks/track.ts';
import type { Snapshot } from './snapshot.ts';

/** A sensor stated further than this from where it was has been moved. */
const SAME_PLACE_METRES = 1e-6;

/** Returns the sensors that are stated elsewhere than they were. If there are any, the calibration begins anew. */
export function restore(snapshot: Snapshot, tracker: Tracker, schedule: Schedule): number[] {
  const { context } = tracker;
  const { network } = context;
  const stored = new Map(snapshot.calibration.sensors.map(({ key, place }) => [key, place]));
  const moved = network.sensors.flatMap(({ key, position, biasMetres }, sensor) => {
    const was = stored.get(key);
    return was && distance(was, 0, position, 0) + Math.abs(was[3] - biasMetres) > SAME_PLACE_METRES
      ? [sensor]
      : [];
  });
  const oldLinks = network.links.map(({ key }) => snapshot.links.findIndex((link) => link.key === key));
  const newLinks = snapshot.links.map((_, old) => oldLinks.indexOf(old));

  context.time = snapshot.time;
  context.commonFactor = snapshot.commonFactor;
  context.claims = new Map(snapshot.claims);
  context.listeners.forEach((listener, link) => {
    if (oldLinks[link] < 0) return;
    const { record, tracklets, pairs } = snapshot.links[oldLinks[link]];
    Object.assign(listener, { record, tracklets });
    if (moved.length === 0) tracker.linkCheck.pairs[link] = pairs;
  });
  tracker.lastSerial = snapshot.lastSerial;
  tracker.scansInRound = snapshot.scansInRound;
  tracker.reporter.lastNumber = snapshot.lastNumber;
  tracker.references.latest = new Map(snapshot.referenceTimes);
  for (const reference of snapshot.recentReferences) tracker.linkCheck.note(reference);
  const carryFilter = restoreCalibration(snapshot, tracker, moved.length > 0);
  const carry = (hypothesis: Hypothesis): Hypothesis => ({
    ...hypothesis,
    filter: carryFilter(hypothesis.filter),
    contacts: oldLinks.map((old) => hypothesis.contacts[old] ?? newContact()),
    looks: moved.length > 0 || context.cluster.size === 0 ? [] : renumberLooks(hypothesis.looks, newLinks),
  });
  context.tracks = snapshot.tracks.map((track) => ({ ...track, hypotheses: track.hypotheses.map(carry) }));

  const renumber = (scans: Scan[]) =>
    scans.map((scan) => ({ ...scan, link: newLinks[scan.link] })).filter(({ link }) => link >= 0);
  Object.assign(schedule, snapshot.schedule);
  schedule.scans = renumber(schedule.scans).reverse().sort(inScanOrder).reverse();
  schedule.doubted = renumber(schedule.doubted);
  return moved;
}

function renumberLooks(looks: readonly number[], newLinks: readonly number[]): number[] {
  const kept: number[] = [];
  for (let at = 0; at < looks.length; at += LOOK.size) {
    const look = looks.slice(at, at + LOOK.size);
    const isReference = look[LOOK.link] === REFERENCE_LINK;
    if (!isReference) look[LOOK.link] = newLinks[look[LOOK.link]] ?? -1;
    if (isReference || look[LOOK.link] >= 0) kept.push(...look);
  }
  return kept;
}

/** Returns what restates a stored filter for the new cluster. */
function restoreCalibration(
  { calibration }: Snapshot,
  { context, calibrator }: Tracker,
  isMoved: boolean,
): (filter: Filter) => Filter {
  const { cluster, network } = context;
  const oldColumns = network.prior.keys.map((key) => (isMoved ? -1 : calibration.columns.indexOf(key)));
  const dropped = calibration.columns
    .map((_, column) => column)
    .filter((column) => !oldColumns.includes(column));
  const carryInformation = (information: Information) =>
    select(eliminate(information, dropped, calibration.priorVariances), oldColumns);
  calibrator.closed = carryInformation(calibration.closed);
  calibrator.all = carryInformation(calibration.all);
  if (!isMoved) [calibrator.beganAt, calibrator.dueAt] = [calibration.beganAt, calibration.dueAt];
  if (calibrator.beganAt < Infinity) cluster.condition(calibrator.all);
  const pick = (values: Float64Array, at = 0) =>
    Float64Array.from(oldColumns, (old) => (old < 0 ? 0 : values[at + old]));
  const meanBefore = pick(calibration.mean);
  const isSame =
    oldColumns.length === calibration.columns.length &&
    oldColumns.every((old, column) => old === column && meanBefore[column] === cluster.mean[column]);
  if (isSame) return (filter) => filter;
  return (filter) => {
    const oldSize = calibration.columns.length;
    const sensitivity = new Float64Array(STATE_SIZE * cluster.size);
    for (let i = 0; i < STATE_SIZE; i++)
      sensitivity.set(pick(filter.sensitivity, i * oldSize), i * cluster.size);
    widen(filter, dropped);
    const carried = {
      ...filter,
      sensitivity,
      clusterShift: pick(filter.clusterShift),
      clusterCovariance: cluster.covariance.slice(),
    };
    adoptCluster(carried, cluster, meanBefore);
    return carried;
  };
}

/** What was unknown of the dropped columns stays in the filter, as part of its own covariance: P += SΣSᵀ. */
function widen(
  { covariances, sensitivity, clusterShift, clusterCovariance }: Filter,
  dropped: readonly number[],
): void {
  const size = clusterShift.length;
  for (let at = 0; at < covariances.length; at++) {
    const [i, j] = [Math.floor((at % COVARIANCE_SIZE) / STATE_SIZE), at % STATE_SIZE];
    for (const a of dropped)
      for (const b of dropped)
        covariances[at] +=
          sensitivity[i * size + a] * clusterCovariance[a * size + b] * sensitivity[j * size + b];
  }
}

/** Integrates the columns out, each under its prior. */
function eliminate(
  information: Information,
  columns: readonly number[],
  priorVariances: Float64Array,
): Information {
  const [matrix, vector] = [information.matrix.slice(), information.vector.slice()];
  const size = vector.length;
  for (const column of columns) {
    const row = matrix.slice(column * size, (column + 1) * size);
    const inverse = 1 / (row[column] + 1 / priorVariances[column]);
    addScaled(-inverse * vector[column], row, 0, vector, 0, size);
    subtractOuter(matrix, row, inverse);
  }
  return { matrix, vector };
}

function select({ matrix, vector }: Information, oldColumns: readonly number[]): Information {
  const selected = noInformation(oldColumns.length);
  oldColumns.forEach((a, i) => {
    if (a < 0) return;
    selected.vector[i] = vector[a];
    oldColumns.forEach(
      (b, j) => b >= 0 && (selected.matrix[i * oldColumns.length + j] = matrix[a * vector.length + b]),
    );
  });
  return selected;
}
