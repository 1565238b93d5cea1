// Noise scatters the fixes of a target that stands still, and the linearised ranges take that scatter for views from
// many sides. Hundreds of such fixes then seem to fix the sensors' bearings, and the optimum moves the sensors to suit
// the noise: the incidental parameter problem (Neyman and Scott, 1948). The remedy is to let them count as a few.
import type { FactorGraph } from '../graph/factor-graph.ts';
import { floats, squaredDistance } from '../math/arrays.ts';
import { trace, traceOfProduct } from '../math/sym3.ts';
import type { Start } from '../model/estimate.ts';
import { TARGET_RECEIVER, TARGET_TRANSMITTER } from '../model/measurements/model.ts';
import type { Components } from './components.ts';
import { CROWDING } from './thresholds.ts';

/** The most that each of the `coupled` targets should weigh. Undefined unless their scatter has begun to mislead. */
export function findCrowdWeights(
  graph: FactorGraph,
  components: Components,
  start: Start,
  coupled: readonly number[],
): number[] | undefined {
  if (coupled.length < CROWDING.leastTargets) return undefined;
  const { block, sensors } = graph.problem;
  const active = coupled.filter((target) => graph.active[target] === 1);
  const stride = Math.ceil(active.length / CROWDING.sampleSize);
  const sample = active.filter((_, index) => index % stride === 0);
  if (!mayMislead(graph, sample, stride)) return undefined;
  const shares = floats(sensors.count);
  const inShape = sensorsInShape(graph, components);
  for (const target of sample) addScatterShares(graph, inShape, target, stride, shares);
  if (shares.every((share) => share < CROWDING.toleratedShare)) return undefined;

  const cellMetres = CROWDING.cellSigmas * typicalSigmaMetres(graph, sample);
  const cells = coupled.map((target) =>
    cellOf(
      block.difference(start.mean, block.size * target, start.mean, block.size * active[0]),
      0,
      cellMetres,
    ),
  );
  const counts = new Map<string, number>();
  for (const cell of cells) counts.set(cell, (counts.get(cell) ?? 0) + 1);
  return cells.map((cell) => CROWDING.weightPerCell / (counts.get(cell) ?? 1));
}

/** The median of the targets' standard deviations, if their sensors were exact. */
export function typicalSigmaMetres(graph: FactorGraph, targets: readonly number[]): number {
  const own = floats(graph.problem.block.packedSize);
  const variances = floats(targets.length);
  targets.forEach((target, index) => {
    graph.writeOwnCovariance(target, own);
    variances[index] = trace(own, 0);
  });
  return Math.sqrt(variances.sort()[variances.length >> 1]);
}

/** Names the cube of a grid that a point lies in. */
function cellOf(points: Float64Array, at: number, cellMetres: number): string {
  const index = (axis: number) => Math.round(points[at + axis] / cellMetres);
  return `${index(0)},${index(1)},${index(2)}`;
}

/** A quick upper bound on the shares: every variance is taken to lie wholly across its leg. */
function mayMislead(graph: FactorGraph, sample: readonly number[], times: number): boolean {
  const { block, measurements, sensors, cluster } = graph.problem;
  const { first, receiver, transmitter, weight } = measurements;
  const { receiverSlot, transmitterSlot } = cluster;
  const { targets: points, sensors: state } = graph.estimate;
  const [sums, own] = [floats(sensors.count), floats(block.packedSize)];
  for (const target of sample) {
    graph.writeOwnCovariance(target, own);
    const scatter = times * graph.targetWeight[target] * trace(own, 0);
    const at = block.size * target;
    for (let row = first[target], end = first[target + 1]; row < end; row++) {
      const share = scatter * weight[row];
      if (receiverSlot[row] >= 0)
        sums[receiver[row]] += share / squaredDistance(points, at, state, 3 * receiver[row]);
      if (transmitterSlot[row] >= 0)
        sums[transmitter[row]] += share / squaredDistance(points, at, state, 3 * transmitter[row]);
    }
  }
  const covariances = graph.marginals().sensors;
  return sums.some((sum, sensor) => !(sum * trace(covariances, 6 * sensor) < CROWDING.toleratedShare));
}

/** Each sensor's covariance, less the gauge's part. Zero if it is in no component. */
function sensorsInShape(graph: FactorGraph, components: Components): Float64Array {
  const { sensors } = graph.marginals();
  const inShape = floats(sensors.length);
  for (let sensor = 0; sensor < graph.problem.sensors.count; sensor++) {
    const gauge = components.gaugeOfSensor(sensor);
    if (!gauge) continue;
    const gaugePart = floats(6);
    gauge.addCovariance(graph.estimate.sensors, 3 * sensor, gaugePart);
    for (let i = 0; i < 6; i++) inShape[6 * sensor + i] = sensors[6 * sensor + i] - gaugePart[i];
  }
  return inShape;
}

/**
 * A scatter Σ across a leg of length d rotates it by √Σ/d, which looks like the information wΣ/d² on the
 * sensor's position across that leg. Adds that times the sensor's variance there.
 */
function addScatterShares(
  graph: FactorGraph,
  inShape: Float64Array,
  target: number,
  times: number,
  shares: Float64Array,
): void {
  const { problem, rows } = graph;
  const { block, measurements, dim } = problem;
  const own = floats(block.packedSize);
  graph.writeOwnCovariance(target, own);
  rows.predictAt(target, graph.estimate);
  const unabsorbed = Math.max(0, 1 - block.free.length / (rows.end - rows.first));
  const counted = (unabsorbed * graph.targetWeight[target]) / (dim - 1) ** 2;
  for (let row = rows.first; row < rows.end; row++) {
    const curvature = rows.curvature(row);
    for (const leg of [TARGET_RECEIVER, TARGET_TRANSMITTER]) {
      const sensor = leg === TARGET_RECEIVER ? measurements.receiver[row] : measurements.transmitter[row];
      if (problem.cluster.sensorColumn[sensor] < 0) continue;
      const scatter = traceOfProduct(curvature, leg, own, 0);
      const share =
        counted * measurements.weight[row] * scatter * traceOfProduct(curvature, leg, inShape, 6 * sensor);
      // One target beside a sensor is no crowd.
      shares[sensor] += times * Math.min(share, 1 / (times * CROWDING.leastTargets));
    }
  }
}
