// A typed array with its own buffer costs about as much as solving a small target. So small arrays are
// cut from a shared slab, and within `recycling` the last solve's are used again. Every array starts as zeros.
const SLAB_BYTES = 64 * 1024;
const LARGEST_CUT_BYTES = SLAB_BYTES / 8;
/** V8 keeps an array up to this size inside its object, which is cheaper still. */
const INLINE_BYTES = 64;
/** Of each kind, this many arrays are kept, and none longer than this: with their slabs, 20 MiB at the very most. */
const [MOST_KEPT, LONGEST_KEPT] = [96, 7000];

let slab = new ArrayBuffer(SLAB_BYTES);
let usedBytes = 0;
const keptFloats: Float64Array[] = [];
const keptIntegers: Int32Array[] = [];
let nextFloats = MOST_KEPT;
let nextIntegers = MOST_KEPT;
let isRecycling = false;

/** Runs `work`, after which none of the arrays that it took from here may be used. */
export function recycling<Value>(work: () => Value): Value {
  if (isRecycling) return work();
  isRecycling = true;
  nextFloats = nextIntegers = 0;
  try {
    return work();
  } finally {
    isRecycling = false;
    nextFloats = nextIntegers = MOST_KEPT;
  }
}

export function floats(length: number): Float64Array {
  if (nextFloats === MOST_KEPT || length > LONGEST_KEPT) return newFloats(length);
  const at = nextFloats++;
  if (at === keptFloats.length || keptFloats[at].length !== length)
    return (keptFloats[at] = newFloats(length));
  return length > 0 ? keptFloats[at].fill(0) : keptFloats[at];
}

export function integers(length: number): Int32Array {
  if (nextIntegers === MOST_KEPT || length > LONGEST_KEPT) return newIntegers(length);
  const at = nextIntegers++;
  if (at === keptIntegers.length || keptIntegers[at].length !== length)
    return (keptIntegers[at] = newIntegers(length));
  return length > 0 ? keptIntegers[at].fill(0) : keptIntegers[at];
}

function newFloats(length: number): Float64Array {
  if (8 * length <= INLINE_BYTES || 8 * length > LARGEST_CUT_BYTES) return new Float64Array(length);
  const offset = cut(8 * length);
  return new Float64Array(slab, offset, length);
}

function newIntegers(length: number): Int32Array {
  if (4 * length <= INLINE_BYTES || 4 * length > LARGEST_CUT_BYTES) return new Int32Array(length);
  const offset = cut(4 * length);
  return new Int32Array(slab, offset, length);
}

function cut(bytes: number): number {
  if (usedBytes + bytes > SLAB_BYTES) {
    slab = new ArrayBuffer(SLAB_BYTES);
    usedBytes = 0;
  }
  const offset = usedBytes;
  usedBytes += (bytes + 7) & ~7;
  return offset;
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
