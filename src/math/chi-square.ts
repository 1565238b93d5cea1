/** The squared radius that holds 95% of a standard normal in the plane: −2 ln 0.05. */
export const CHI_SQUARE_95_PLANE = -2 * Math.log(0.05);

const PRECISION = 1e-15;
/** By the degrees of freedom. */
const SMALL_LOG_GAMMAS = Array.from({ length: 64 }, (_, degrees) => logGamma(degrees / 2));

/** P(X > value) for X ~ χ²(degrees): the regularised upper gamma function Q(degrees/2, value/2). */
export function chiSquareTail(value: number, degrees: number): number {
  if (!(value > 0)) return 1;
  const a = degrees / 2;
  const x = value / 2;
  const front = Math.exp(a * Math.log(x) - x - (SMALL_LOG_GAMMAS[degrees] ?? logGamma(a)));
  if (x < a + 1) return Math.max(0, 1 - front * lowerSeries(a, x));
  return front > 0 ? front * upperFraction(a, x) : 0;
}

/** Whether `value` is rarer than `probability`, which is under 0.3. Cheap for ordinary values. */
export function isImprobable(value: number, degrees: number, probability: number): boolean {
  // Every χ² distribution has over 2% of its mass above mean + 2σ, and over 0.1% above mean + 3σ + 4.
  const deviation = Math.sqrt(2 * degrees);
  const ordinary =
    degrees + (probability <= 0.001 ? 3 * deviation + 4 : probability <= 0.02 ? 2 * deviation : 0);
  return value > ordinary && chiSquareTail(value, degrees) < probability;
}

/** Wilson and Hilferty's approximation; 3% high at one degree, closer above. */
export function chiSquareMedian(degrees: number): number {
  return degrees * (1 - 2 / (9 * degrees)) ** 3;
}

/** γ(a, x) eˣ x⁻ᵃ = Σ xⁿ / (a (a+1) … (a+n)). */
function lowerSeries(a: number, x: number): number {
  let term = 1 / a;
  let sum = term;
  for (let n = 1; term > sum * PRECISION; n++) {
    term *= x / (a + n);
    sum += term;
  }
  return sum;
}

/** Γ(a, x) eˣ x⁻ᵃ as a continued fraction, by Lentz's recurrence. */
function upperFraction(a: number, x: number): number {
  let base = x + 1 - a;
  let numerators = Infinity;
  let denominators = 1 / base;
  let value = denominators;
  for (let n = 1, factor = 0; Math.abs(factor - 1) > PRECISION; n++) {
    const weight = n * (a - n);
    base += 2;
    denominators = 1 / (base + weight * denominators);
    numerators = base + weight / numerators;
    factor = numerators * denominators;
    value *= factor;
  }
  return value;
}

/** Stirling's series, after Γ(a) = Γ(a + 1) / a has raised the argument to where it is exact. */
function logGamma(a: number): number {
  let product = 1;
  for (; a < 15; a++) product *= a;
  const s = 1 / (a * a);
  const series = (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s / 1680))) / a;
  return (a - 0.5) * Math.log(a) - a + 0.5 * Math.log(2 * Math.PI) + series - Math.log(product);
}
