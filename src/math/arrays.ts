// Flat arrays of numbers, and the few things done to them everywhere.
import { floats } from './arena.ts';

export { floats, integers } from './arena.ts';

/**
 * For a field of hot code whose first fraction may come late. V8 takes 0 for an integer, and at that fraction discards
 * all that it has compiled for the class.
 */
export const REAL_ZERO = -0;

export function copy(
  from: Float64Array,
  fromAt: number,
  to: Float64Array,
  toAt: number,
  count: number,
): void {
  for (let i = 0; i < count; i++) to[toAt + i] = from[fromAt + i];
}

export function copyOf(from: Float64Array, at = 0, count = from.length): Float64Array {
  const result = floats(count);
  copy(from, at, result, 0, count);
  return result;
}

export function clear(values: Float64Array, at: number, count: number): void {
  for (let i = 0; i < count; i++) values[at + i] = 0;
}

/** to += scale · from. */
export function addScaled(
  scale: number,
  from: Float64Array,
  fromAt: number,
  to: Float64Array,
  toAt: number,
  count: number,
): void {
  for (let i = 0; i < count; i++) to[toAt + i] += scale * from[fromAt + i];
}

export function dot(a: Float64Array, aAt: number, b: Float64Array, bAt: number, count: number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += a[aAt + i] * b[bAt + i];
  return sum;
}

export function largest(values: Float64Array): number {
  let most = -Infinity;
  for (let i = 0; i < values.length; i++) if (values[i] > most) most = values[i];
  return most;
}

/** Distance between two points of three coordinates. */
export function distance(a: Float64Array, aAt: number, b: Float64Array, bAt: number): number {
  return Math.sqrt(squaredDistance(a, aAt, b, bAt));
}

export function squaredDistance(a: Float64Array, aAt: number, b: Float64Array, bAt: number): number {
  const x = a[aAt] - b[bAt];
  const y = a[aAt + 1] - b[bAt + 1];
  const z = a[aAt + 2] - b[bAt + 2];
  return x * x + y * y + z * z;
}

/** `copy` and `dot` for three numbers: without a loop, they cost a third. */
export function copy3(from: Float64Array, fromAt: number, to: Float64Array, toAt: number): void {
  to[toAt] = from[fromAt];
  to[toAt + 1] = from[fromAt + 1];
  to[toAt + 2] = from[fromAt + 2];
}

export function dot3(a: Float64Array, aAt: number, b: Float64Array, bAt: number): number {
  return a[aAt] * b[bAt] + a[aAt + 1] * b[bAt + 1] + a[aAt + 2] * b[bAt + 2];
}

/** out = Mv, for a row-major M. Three rows at a time, so that their sums do not wait for one another. */
export function multiply(matrix: Float64Array, vector: Float64Array, out: Float64Array): void {
  const width = vector.length;
  let i = 0;
  for (; i + 2 < out.length; i += 3) {
    let upper = 0;
    let middle = 0;
    let lower = 0;
    for (let j = 0, at = i * width; j < width; j++, at++) {
      const value = vector[j];
      upper += matrix[at] * value;
      middle += matrix[at + width] * value;
      lower += matrix[at + 2 * width] * value;
    }
    out[i] = upper;
    out[i + 1] = middle;
    out[i + 2] = lower;
  }
  for (; i < out.length; i++) out[i] = dot(matrix, i * width, vector, 0, width);
}

/** M −= scale · vvᵀ, for a row-major M, two rows at a time. Independent sensors leave most of v zero. */
export function subtractOuter(matrix: Float64Array, vector: Float64Array, scale: number): void {
  const size = vector.length;
  for (let i = 1; i < size; i += 2) {
    const upper = scale * vector[i - 1];
    const lower = scale * vector[i];
    if (upper === 0 && lower === 0) continue;
    for (let j = 0, at = i * size; j < size; j++, at++) {
      const value = vector[j];
      matrix[at - size] -= upper * value;
      matrix[at] -= lower * value;
    }
  }
  if (size & 1) addScaled(-scale * vector[size - 1], vector, 0, matrix, (size - 1) * size, size);
}
