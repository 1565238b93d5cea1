// Noise scatters the fixes of a target that stands still, and the linearised ranges take that scatter
// for views from many sides. Hundreds of such fixes then seem to pin down the sensors' bearings, and
// the optimum moves the sensors to suit the noise. The remedy is to let all in a spot count as a few.
import { clear, floats } from '../../math/arrays.ts';
import { IDENTITY, sandwich, trace, traceOfProduct } from '../../math/sym3.ts';
import { TARGET_RECEIVER, TARGET_TRANSMITTER } from '../../model/ranges/range-model.ts';
import type { ClusterTree } from '../cluster/tree.ts';
import type { Start } from '../start/start.ts';
import type { RigidGroups } from './rigid-groups.ts';

const LEAST_CROWD = 25;
const SAMPLE_SIZE = 100;
/** A sensor may owe this share of what is known of its bearing to the scatter. */
const TOLERATED_SHARE = 0.18;
/** A spot is a cube this many of a typical target's standard deviations wide. */
const SPOT_SIGMAS = 6;
const VOICES_PER_SPOT = 3;

const alone = new Float64Array(6);
const rigid = new Float64Array(6);

/** Lowers the voices in crowded spots, if their scatter has begun to mislead. True if it did. */
export function quietenCrowds(
  tree: ClusterTree,
  groups: RigidGroups,
  start: Start,
  coupled: readonly number[],
): boolean {
  if (coupled.length < LEAST_CROWD) return false;
  const members = coupled.filter((target) => tree.members[target] === 1);
  const stride = Math.ceil(members.length / SAMPLE_SIZE);
  const sample = members.filter((_, index) => index % stride === 0);
  if (!mayMislead(tree, sample, stride)) return false;
  const shares = floats(tree.problem.sensors.count);
  const inShape = sensorsInShape(tree, groups);
  const sigmas = sample
    .map((target) => addScatterShares(tree, inShape, target, stride, shares))
    .sort((a, b) => a - b);
  if (shares.every((share) => share < TOLERATED_SHARE)) return false;

  const spotMetres = SPOT_SIGMAS * sigmas[sigmas.length >> 1];
  const spots = coupled.map((target) =>
    [0, 1, 2]
      .map((i) => Math.round((start.mean[3 * target + i] - start.mean[3 * members[0] + i]) / spotMetres))
      .join(),
  );
  const counts = new Map<string, number>();
  for (const spot of spots) counts.set(spot, (counts.get(spot) ?? 0) + 1);
  let isLowered = false;
  coupled.forEach((target, index) => {
    const voice = VOICES_PER_SPOT / (counts.get(spots[index]) ?? 1);
    isLowered ||= voice < tree.voice[target];
    tree.voice[target] = Math.min(voice, tree.voice[target]);
  });
  return isLowered;
}

/** A quick upper bound on the shares: every variance is taken to lie wholly across its leg. */
function mayMislead(tree: ClusterTree, sample: readonly number[], times: number): boolean {
  const {
    links,
    sensors: { count },
    cluster,
  } = tree.problem;
  const { targets, sensors } = tree.estimate;
  const sums = floats(count);
  const step = tree.problem.planar ? 2 : 1;
  for (const target of sample) {
    sandwich(tree.messages.root, 6 * target, IDENTITY, alone, 0);
    const scatter = times * tree.voice[target] * trace(alone, 0);
    for (let end = 2 * links.first[target], last = 2 * links.first[target + 1]; end < last; end += step) {
      const sensor = end & 1 ? links.transmitter[end >> 1] : links.receiver[end >> 1];
      if (cluster.sensorColumn[sensor] < 0) continue;
      const x = targets[3 * target] - sensors[3 * sensor];
      const y = targets[3 * target + 1] - sensors[3 * sensor + 1];
      const z = targets[3 * target + 2] - sensors[3 * sensor + 2];
      sums[sensor] += (scatter * links.weight[end >> 1]) / (x * x + y * y + z * z);
    }
  }
  const covariances = tree.marginals().sensors;
  return sums.some((sum, sensor) => !(sum * trace(covariances, 6 * sensor) < TOLERATED_SHARE));
}

/** Each sensor's covariance, less the part that moves with the scene. Zero if it moves with none. */
function sensorsInShape(tree: ClusterTree, groups: RigidGroups): Float64Array {
  const { sensors } = tree.marginals();
  const inShape = floats(sensors.length);
  for (let sensor = 0; sensor < tree.problem.sensors.count; sensor++) {
    const motion = groups.ofSensor(sensor);
    if (!motion) continue;
    clear(rigid, 0, 6);
    motion.addTo(tree.estimate.sensors, 3 * sensor, rigid);
    for (let i = 0; i < 6; i++) inShape[6 * sensor + i] = sensors[6 * sensor + i] - rigid[i];
  }
  return inShape;
}

/**
 * A scatter Σ across a leg of length d turns it by √Σ/d, which looks like the information wΣ/d² on the
 * sensor's place across that leg. Adds that times the sensor's variance there, and returns the target's sigma.
 */
function addScatterShares(
  tree: ClusterTree,
  inShape: Float64Array,
  target: number,
  times: number,
  shares: Float64Array,
): number {
  const { problem, rows, estimate } = tree;
  const { links, dim } = problem;
  sandwich(tree.messages.root, 6 * target, IDENTITY, alone, 0);
  rows.predict(target, estimate.targets, 3 * target, estimate.sensors);
  const unabsorbed = Math.max(0, 1 - dim / (rows.end - rows.first));
  const counted = (unabsorbed * tree.voice[target]) / (dim - 1) ** 2;
  for (let link = rows.first; link < rows.end; link++) {
    rows.bend(link);
    for (let end = 0; end < 2; end++) {
      const leg = end === 0 ? TARGET_RECEIVER : TARGET_TRANSMITTER;
      const sensor = end === 0 ? links.receiver[link] : links.transmitter[link];
      if (problem.cluster.sensorColumn[sensor] < 0) continue;
      const scatter = traceOfProduct(rows.curvature, leg, alone, 0);
      const across = traceOfProduct(rows.curvature, leg, inShape, 6 * sensor);
      const share = counted * links.weight[link] * scatter * across;
      // One target beside a sensor is no crowd.
      shares[sensor] += times * Math.min(share, 1 / (times * LEAST_CROWD));
    }
  }
  return Math.sqrt(trace(alone, 0));
}
