// Rigid motions of calibrated sensors, in the standard deviations of their joint prior.
import { dot, floats, integers } from '../math/arrays.ts';
import { pivotedRoot } from '../math/pivoted-root.ts';
import { displace, FREEDOMS, UNIT_MOTIONS } from '../math/rigid.ts';
import type { Problem } from '../model/problem.ts';
import { biasAt, type JointPrior, speedAt } from '../model/sensors.ts';

/** An exact coordinate counts as having this share of the largest prior variance. */
export const EXACT_VARIANCE_SHARE = 1e-9;

export interface JointMotions {
  /** Each row's place in the sensors' state. */
  readonly coordinate: Int32Array;
  /** L, the root of those rows' covariance, with no zero on its diagonal. */
  readonly root: Float64Array;
  /** L⁻¹A: a vector for each freedom. */
  readonly whitened: Float64Array[];
}

/** For the sensors that `isChosen`, the rest being free to follow. A rigid motion leaves the offsets and the speed alone. */
export function whitenMotions(
  { dim, sensors }: Problem,
  joint: JointPrior,
  isChosen: (sensor: number) => boolean,
  centre: Float64Array,
): JointMotions {
  const firstBias = biasAt(sensors, 0);
  const whole = joint.coordinate.length;
  const own = integers(whole)
    .map((_, row) => row)
    .filter((row) => {
      const at = joint.coordinate[row];
      return at === speedAt(sensors) || isChosen(at < firstBias ? Math.floor(at / 3) : at - firstBias);
    });
  const size = own.length;
  const part = floats(size * size).map(
    (_, i) => joint.covariance[own[Math.floor(i / size)] * whole + own[i % size]],
  );
  const { order, root } = pivotedRoot(part, size);
  const exactSigma = Math.sqrt(EXACT_VARIANCE_SHARE) * root[0] || 1e-20;
  for (let i = 0; i < size; i++) root[(size + 1) * i] ||= exactSigma;
  const coordinate = order.map((index) => joint.coordinate[own[index]]);
  const move = floats(3);
  const whitened = FREEDOMS[dim].map((freedom) => {
    const vector = floats(size);
    coordinate.forEach((at, i) => {
      if (at < firstBias) displace(UNIT_MOTIONS, freedom, centre, sensors.position, at - (at % 3), move, 0);
      vector[i] =
        ((at < firstBias ? move[at % 3] : 0) - dot(root, i * size, vector, 0, i)) / root[(size + 1) * i];
    });
    return vector;
  });
  return { coordinate, root, whitened };
}

/** information += (L⁻¹A)ᵀ(L⁻¹A), in its lower triangle. */
export function addMotionInformation({ whitened }: JointMotions, information: Float64Array): void {
  whitened.forEach((vector, i) => {
    for (let j = 0; j <= i; j++)
      information[i * whitened.length + j] += dot(vector, 0, whitened[j], 0, vector.length);
  });
}
