// A typed array with its own buffer costs about as much as solving a small target, so small
// arrays are cut from a shared slab. A slab is never reused: every array starts as zeros.
const SLAB_BYTES = 64 * 1024;
const LARGEST_CUT_BYTES = SLAB_BYTES / 8;

let slab = new ArrayBuffer(SLAB_BYTES);
let usedBytes = 0;

function cut(bytes: number): number {
  if (usedBytes + bytes > SLAB_BYTES) {
    slab = new ArrayBuffer(SLAB_BYTES);
    usedBytes = 0;
  }
  const offset = usedBytes;
  usedBytes += (bytes + 7) & ~7;
  return offset;
}

export function floats(length: number): Float64Array {
  if (8 * length > LARGEST_CUT_BYTES) return new Float64Array(length);
  const offset = cut(8 * length);
  return new Float64Array(slab, offset, length);
}

export function integers(length: number): Int32Array {
  if (4 * length > LARGEST_CUT_BYTES) return new Int32Array(length);
  const offset = cut(4 * length);
  return new Int32Array(slab, offset, length);
}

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

export function dot(a: Float64Array, aAt: number, b: Float64Array, bAt: number, count: number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += a[aAt + i] * b[bAt + i];
  return sum;
}

/** Distance between two points of three coordinates. */
export function distance(a: Float64Array, aAt: number, b: Float64Array, bAt: number): number {
  const x = a[aAt] - b[bAt];
  const y = a[aAt + 1] - b[bAt + 1];
  const z = a[aAt + 2] - b[bAt + 2];
  return Math.sqrt(x * x + y * y + z * z);
}
