// How hard the priors resist a shift or a turn of a whole group: F = Σ Aᵀ (prior)⁻¹ A.
import { copy3, floats } from '../../math/arrays.ts';
import { displace, FREEDOMS, UNIT_MOTIONS } from '../../math/rigid.ts';
import { IDENTITY, inverseRoot, sandwich, trace } from '../../math/sym3.ts';
import type { Problem } from '../../model/problem.ts';
import { addResistance, EXACT_VARIANCE_SHARE, whitenMotions } from '../cluster/joint-motion.ts';
import type { Positions } from '../estimate.ts';
import { beginWithPrior, INFORMATION, QUADRATIC_SIZE } from '../target/objective.ts';

const root = new Float64Array(6);
const packed = new Float64Array(6);
const moves = new Float64Array(18);
const quadratic = new Float64Array(QUADRATIC_SIZE);

export interface RigidGroup {
  /** Uncertain and exact alike. An exact one, which groups may share, can be listed more than once. */
  readonly sensors: number[];
  readonly targetsWithPriors: number[];
}

/** F's lower triangle. Writes `centre`: an exact sensor if there is one, which rules out shifts without rounding. */
export function resistanceOf(
  problem: Problem,
  means: Positions,
  group: RigidGroup,
  centre: Float64Array,
): Float64Array {
  const { dim, sensors, cluster } = problem;
  const freedoms = FREEDOMS[dim];
  const size = freedoms.length;
  const information = floats(size * size);
  let exactVariance = 0;
  let pivot = -1;
  for (const sensor of group.sensors) {
    exactVariance = Math.max(exactVariance, EXACT_VARIANCE_SHARE * trace(sensors.covariance, 6 * sensor));
    if (cluster.sensorColumn[sensor] < 0) pivot = sensor;
  }
  if (pivot >= 0) copy3(means.sensors, 3 * pivot, centre, 0);
  for (let axis = 0; axis < dim && pivot >= 0; axis++) information[(size + 1) * axis] = 1e20 / exactVariance;

  const addPrior = (points: Float64Array, node: number, m: Float64Array, at: number): void => {
    if (dim === 2)
      return addPlanarPrior(
        points[3 * node] - centre[0],
        points[3 * node + 1] - centre[1],
        m,
        at,
        information,
      );
    for (let i = 0; i < size; i++) {
      displace(UNIT_MOTIONS, freedoms[i], centre, points, 3 * node, moves, 3 * i);
      const x = m[at] * moves[3 * i] + m[at + 1] * moves[3 * i + 1] + m[at + 2] * moves[3 * i + 2];
      const y = m[at + 1] * moves[3 * i] + m[at + 3] * moves[3 * i + 1] + m[at + 4] * moves[3 * i + 2];
      const z = m[at + 2] * moves[3 * i] + m[at + 4] * moves[3 * i + 1] + m[at + 5] * moves[3 * i + 2];
      for (let j = 0; j <= i; j++)
        information[i * size + j] += x * moves[3 * j] + y * moves[3 * j + 1] + z * moves[3 * j + 2];
    }
  };
  const { joint } = sensors;
  const calibrated = joint && new Set(joint.coordinate);
  for (const sensor of group.sensors) {
    if (calibrated?.has(3 * sensor)) continue;
    const isRegular = inverseRoot(sensors.covariance, 6 * sensor, dim, 0, root, 0);
    if (!isRegular && !inverseRoot(sensors.covariance, 6 * sensor, dim, exactVariance, root, 0)) continue;
    sandwich(root, 0, IDENTITY, packed, 0);
    addPrior(means.sensors, sensor, packed, 0);
  }
  for (const target of group.targetsWithPriors) {
    beginWithPrior(problem, target, means.targets, 3 * target, quadratic);
    addPrior(means.targets, target, quadratic, INFORMATION);
  }
  if (joint)
    addResistance(
      whitenMotions(problem, joint, (sensor) => group.sensors.includes(sensor), centre),
      information,
    );
  return information;
}

/** In the plane A = [I | r], where a turn moves a point at (x, y) from the centre by r = (−y, x). */
function addPlanarPrior(x: number, y: number, m: Float64Array, at: number, information: Float64Array): void {
  const turnX = m[at + 1] * x - m[at] * y;
  const turnY = m[at + 3] * x - m[at + 1] * y;
  information[0] += m[at];
  information[3] += m[at + 1];
  information[4] += m[at + 3];
  information[6] += turnX;
  information[7] += turnY;
  information[8] += turnY * x - turnX * y;
}
