// The normal distribution's tail as exp(−x²/2) times a ratio of polynomials (Hart et al., 1968). The search needs it
// for every tuple, and `chiSquareTail` iterates.
import { SPACE } from './thresholds.ts';

/** Highest power first. */
const NUMERATOR = Float64Array.of(
  0.0352624965998911,
  0.700383064443688,
  6.37396220353165,
  33.912866078383,
  112.079291497871,
  221.213596169931,
  220.206867912376,
);
const DENOMINATOR = Float64Array.of(
  0.0883883476483184,
  1.75566716318264,
  16.064177579207,
  86.7807322029461,
  296.564248779674,
  637.333633378831,
  793.826512519948,
  440.413735824752,
);

/** P(X > sigmas) for a standard normal, to six digits. */
export function normalTail(sigmas: number): number {
  const x = Math.abs(sigmas);
  if (x > 2 * SPACE.tailSigmas) return sigmas > 0 ? 0 : 1;
  const tail = (Math.exp((-x * x) / 2) * polynomial(NUMERATOR, x)) / polynomial(DENOMINATOR, x);
  return sigmas > 0 ? tail : 1 - tail;
}

function polynomial(coefficients: Float64Array, x: number): number {
  let sum = 0;
  for (let i = 0; i < coefficients.length; i++) sum = sum * x + coefficients[i];
  return sum;
}
