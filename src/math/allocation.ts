// A typed array with its own buffer costs about as much as solving a small target. So small arrays are
// cut from a shared slab, and within `recycling` the last solve's are used again. Every array starts as zeros.
const SLAB_BYTES = 64 * 1024;
const LARGEST_CUT_BYTES = SLAB_BYTES / 8;
/** V8 keeps an array up to this size inside its object, which is cheaper still. */
const INLINE_BYTES = 64;
/** The first arrays of a solve, up to this length, are cut from one buffer, which a single fill clears for the next. */
const [MOST_KEPT, LONGEST_KEPT, KEPT_BYTES] = [256, 7000, 2 ** 21];
/** Longer ones are kept only for a solve that follows at once: first touching fresh memory costs more than using it. */
export const MOST_LARGE_BYTES = 192 * 2 ** 20;
const LARGE_KEPT_MS = 1000;

let slab = new ArrayBuffer(SLAB_BYTES);
let usedBytes = 0;
const kept = new Uint8Array(KEPT_BYTES);
const keptFloats: Float64Array[] = [];
const keptIntegers: Int32Array[] = [];
/** Where each of those begins. */
const floatsOffset = new Int32Array(MOST_KEPT).fill(-1);
const integersOffset = new Int32Array(MOST_KEPT).fill(-1);
let nextFloats = MOST_KEPT;
let nextIntegers = MOST_KEPT;
let keptBytes = 0;
let isRecycling = false;
let round = 0;
const keptLarge: ArrayBuffer[] = [];
let nextLarge = 0;
let largeBytes = 0;
const letLargeGo = afterAWhile(() => (keptLarge.length = 0));

/** Runs `work`, after which none of the arrays that it took from here may be used. */
export function recycling<Value>(work: () => Value): Value {
  if (isRecycling) return work();
  isRecycling = true;
  round++;
  kept.fill(0, 0, keptBytes);
  nextFloats = nextIntegers = keptBytes = nextLarge = largeBytes = 0;
  try {
    return work();
  } finally {
    isRecycling = false;
    nextFloats = nextIntegers = MOST_KEPT;
    if (nextLarge > 0) {
      keptLarge.length = nextLarge;
      letLargeGo();
    }
  }
}

/** Counts the calls of `recycling`; zero outside one. */
export function recyclingRound(): number {
  return isRecycling ? round : 0;
}

function largeBuffer(bytes: number): ArrayBuffer {
  if (!isRecycling || largeBytes + bytes > MOST_LARGE_BYTES) return new ArrayBuffer(bytes);
  const at = nextLarge++;
  const room = keptLarge.at(at)?.byteLength ?? 0;
  if (room >= bytes && room <= 2 * bytes) new Uint8Array(keptLarge[at], 0, bytes).fill(0);
  else keptLarge[at] = new ArrayBuffer(bytes);
  largeBytes += keptLarge[at].byteLength;
  return keptLarge[at];
}

/** A function that has `letGo` called a while after its own last call. */
export function afterAWhile(letGo: () => void): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(letGo, LARGE_KEPT_MS);
    // A browser's timer is a number, and holds nothing open.
    (Object(timer) as { unref?: () => void }).unref?.();
  };
}

export function floats(length: number): Float64Array {
  if (length > LONGEST_KEPT) return new Float64Array(largeBuffer(8 * length), 0, length);
  if (nextFloats === MOST_KEPT || keptBytes + 8 * length > KEPT_BYTES) return newFloats(length);
  const at = nextFloats++;
  if (floatsOffset[at] !== keptBytes || keptFloats[at].length !== length)
    keptFloats[at] = new Float64Array(kept.buffer, (floatsOffset[at] = keptBytes), length);
  keptBytes += roomFor(8 * length);
  return keptFloats[at];
}

export function integers(length: number): Int32Array {
  if (length > LONGEST_KEPT) return new Int32Array(largeBuffer(4 * length), 0, length);
  if (nextIntegers === MOST_KEPT || keptBytes + 4 * length > KEPT_BYTES) return newIntegers(length);
  const at = nextIntegers++;
  if (integersOffset[at] !== keptBytes || keptIntegers[at].length !== length)
    keptIntegers[at] = new Int32Array(kept.buffer, (integersOffset[at] = keptBytes), length);
  keptBytes += roomFor(4 * length);
  return keptIntegers[at];
}

/** Generous, so that a slightly different problem finds most arrays where they were. */
function roomFor(bytes: number): number {
  return (bytes + 255) & ~255;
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
