// Algorithm 2 of Wu, Yuan, Wang and Kuang, with the messages of their Appendix 1: loopy Gaussian belief
// propagation, each axis on its own. Names follow the paper's: x is a target's coordinate, a is a
// receiver's, σ² the noise, A and B the direction cosines from the receiver and from the transmitter.
//
// Departures, each needed for it to work: it begins at the shared start, since the paper gives no first
// linearisation point; a message from a variable includes its prior; and coordinates are taken from the
// measurement's transmitter, which the paper fixes at the origin. Also, the messages take a range's two legs as
// independent, which overshoots where they point the same way; so once a target oscillates, the steps are damped.
import { distance } from '../../math/arrays.ts';
import { PACKED } from '../../math/sym3.ts';
import { modelOf, pathMetres, PRIOR, type Problem } from '../../model/problem.ts';
import {
  type Belief,
  type Engine,
  type EngineOptions,
  type EngineStart,
  findUncertainTransmitter,
  SPECIAL_DEFAULTS,
  type Unsupported,
} from '../engine.ts';
import { PARAMETRIC } from './thresholds.ts';
import { Variables } from './variables.ts';

/** Stands for a variance of zero or infinity, as a share of the noise or its inverse. */
const TINY = 1e-30;
/** Of a packed covariance. */
const OFF_DIAGONAL = [1, 2, 4];

export const parametric = {
  name: 'parametric',
  description: "the paper's Algorithm 2: loopy Gaussian belief propagation, one axis at a time",
  specialOptions: ['covariance'],
  defaults({ measurements }) {
    const affordable = Math.min(
      PARAMETRIC.mostIterations,
      Math.floor(PARAMETRIC.factorUpdates / measurements.count),
    );
    const maxIterations = Math.max(PARAMETRIC.leastIterations, affordable);
    return { ...SPECIAL_DEFAULTS, maxIterations, tolerance: 1e-4 };
  },
  findUnsupported,
  isOverconfident: () => true,
  work: ({ measurements, targets, sensors }, { maxIterations }) =>
    (PARAMETRIC.workPerMeasurement * measurements.count +
      PARAMETRIC.workPerNode * (targets.count + sensors.count)) *
    maxIterations,
  iterate,
} as const satisfies Engine;

function findUnsupported(problem: Problem): Unsupported | undefined {
  const { measurements, sensors, targets, cluster } = problem;
  for (const part of ['sensor', 'target'] as const) {
    const { covariance } = part === 'sensor' ? sensors : targets;
    const at = covariance.findIndex((value, i) => value !== 0 && OFF_DIAGONAL.includes(i % 6));
    if (at >= 0)
      return { part, index: Math.floor(at / 6), aspect: 'prior', reason: 'takes the axes as independent' };
  }
  const index = measurements.model.findIndex(
    (_, row) => modelOf(measurements, row).legs.baseline !== 0 && cluster.receiverSlot[row] >= 0,
  );
  if (index < 0) return findUncertainTransmitter(problem);
  const reason = 'has no message for a baseline that moves with its receiver';
  return { part: 'measurement', index, aspect: 'kind', reason };
}

function* iterate({ graph, covariances }: EngineStart, { tolerance }: EngineOptions): Generator<Belief> {
  const { problem, estimate, active } = graph;
  const { dim, measurements, sensors, cluster } = problem;
  const targets = new Variables(estimate.targets, covariances.targets, measurements.count);
  const receivers = new Variables(estimate.sensors, covariances.sensors, measurements.count);
  for (let target = 0; target < active.length; target++) {
    if (active[target] === 0) continue;
    targets.free.push(target);
    for (let axis = 0; axis < dim && problem.targets.given[target] === PRIOR; axis++) {
      const variance = 1 / problem.priorInformation[6 * target + PACKED[4 * axis]];
      targets.setPrior(3 * target + axis, problem.targets.position[3 * target + axis], variance);
    }
  }
  for (let sensor = 0; sensor < sensors.count; sensor++) {
    if (cluster.sensorColumn[sensor] < 0) continue;
    receivers.free.push(sensor);
    for (let axis = 0; axis < dim; axis++) {
      const variance = sensors.covariance[6 * sensor + PACKED[4 * axis]];
      if (variance > TINY)
        receivers.setPrior(3 * sensor + axis, sensors.position[3 * sensor + axis], variance);
    }
  }
  // A range with a baseline in it has an exact receiver, so every path is fixed.
  const paths = measurements.rangeMetres.map((_, row) => pathMetres(problem, row, sensors.position));
  const ownCovariances = () => ({
    targets: targets.writeCovariances(dim),
    sensors: receivers.writeCovariances(dim),
  });

  for (let share = 1; ;) {
    for (let row = 0; row < measurements.count; row++) {
      if (active[measurements.target[row]] === 1) sendMessages(problem, row, paths[row], targets, receivers);
    }
    const change = Math.max(targets.update(dim, share), receivers.update(dim, share));
    if (targets.isOscillating) {
      share = Math.max(share / 2, PARAMETRIC.leastStepShare);
      targets.isOscillating = false;
      targets.reversals.fill(0);
    }
    yield { change, stop: change <= tolerance ? 'tolerance' : undefined, covariances: ownCovariances };
  }
}

/** Appendix 1, for one factor and every axis. */
function sendMessages(
  { dim, measurements }: Problem,
  row: number,
  path: number,
  targets: Variables,
  receivers: Variables,
): void {
  const i = 3 * measurements.target[row];
  const m = 3 * measurements.receiver[row];
  const t = 3 * measurements.transmitter[row];
  const { legs, usesTransmitter } = modelOf(measurements, row);
  const noise = 1 / (measurements.weight[row] * legs.toReceiver * legs.toReceiver);
  const isDirect = !usesTransmitter;
  const R = isDirect ? path / 2 : path;
  const dReceiver = distance(targets.means, i, receivers.means, m);
  const dTransmitter = isDirect ? 0 : distance(targets.means, i, receivers.means, t);

  for (let axis = 0; axis < dim; axis++) {
    const x = i + axis;
    const a = m + axis;
    const edge = 3 * row + axis;
    const origin = receivers.means[t + axis];
    const A = dReceiver > 0 ? (targets.means[x] - receivers.means[a]) / dReceiver : 0;
    const B = dTransmitter > 0 ? (targets.means[x] - origin) / dTransmitter : 0;
    // Where the range puts x as seen from the transmitter, and how far it puts x from a.
    const fromTransmitter = origin + B * (R - dReceiver);
    const fromReceiver = A * (R - dTransmitter);

    // Variable to factor: the belief divided by this factor's last message.
    const isFree = receivers.prior.precision[a] > 0;
    const precisionA = Math.max(
      receivers.belief.precision[a] - receivers.fromFactor.precision[edge],
      receivers.prior.precision[a],
    );
    const varianceA = isFree ? 1 / precisionA : 0;
    const meanA = isFree
      ? (receivers.belief.weightedMean[a] - receivers.fromFactor.weightedMean[edge]) * varianceA
      : receivers.means[a];
    const precisionX = targets.belief.precision[x] - targets.fromFactor.precision[edge];
    const isInformed = precisionX > 1e-12 * targets.belief.precision[x];
    const varianceX = isInformed ? 1 / precisionX : noise / TINY;
    const meanX = isInformed
      ? (targets.belief.weightedMean[x] - targets.fromFactor.weightedMean[edge]) * varianceX
      : targets.means[x];

    // Factor to x, and to a. A direct range has no leg from a transmitter, and keeps only the other term.
    const meanToX = isDirect
      ? meanA + fromReceiver
      : (noise * (meanA + fromReceiver) + (noise + varianceA) * fromTransmitter) / (2 * noise + varianceA);
    const varianceToX = isDirect
      ? noise + varianceA
      : (noise * (noise + varianceA)) / (2 * noise + varianceA);
    targets.fromFactor.set(edge, meanToX, varianceToX);
    targets.next.multiply(x, meanToX, varianceToX);
    if (!isFree) continue;
    const meanToA =
      (isDirect ? meanX : (varianceX * fromTransmitter + noise * meanX) / (noise + varianceX)) - fromReceiver;
    const varianceToA = isDirect
      ? noise + varianceX
      : (noise * (2 * varianceX + noise)) / (varianceX + noise);
    receivers.fromFactor.set(edge, meanToA, varianceToA);
    receivers.next.multiply(a, meanToA, varianceToA);
  }
}
