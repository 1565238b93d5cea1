// The tables in WebAssembly SIMD: the memory and the calls for `sweep.as`.
import { SWEEP_BASE64 } from './sweep-bytes.ts';
import {
  BLOCK,
  LEAST_MESSAGE,
  NEGLIGIBLE_LOG_WEIGHT,
  NEGLIGIBLE_SQUARE,
  NO_SLOT,
  paddedCount,
  type PairedParticles,
  type Tables,
} from './tables.ts';

/** TypeScript describes WebAssembly only together with the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (pages: { initial: number }) => { readonly buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { readonly exports: Pick<Kernel, 'sweep'> };
};

interface Kernel {
  readonly buffer: ArrayBuffer;
  readonly sweep: (...values: number[]) => void;
}

/** Arrays of doubles at the start of the memory. A particle is x, y, z and its term of the range. */
const ARRAYS = {
  fromTarget: 0,
  fromReceiver: 1,
  toTarget: 2,
  toReceiver: 3,
  targets: 4,
  receivers: 8,
  end: 12,
};
const PAGE_BYTES = 65_536;
/** A memory never shrinks, so a thread keeps only a small one. A larger solve has its own, which is collected. */
const KEPT_BYTES = 16 * 2 ** 20;

let compiled: object | undefined;
let kept: Kernel | undefined;

function instantiate(bytes: number): Kernel {
  compiled ??= new WebAssembly.Module(Uint8Array.from(atob(SWEEP_BASE64), (letter) => letter.charCodeAt(0)));
  const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
  const { sweep } = new WebAssembly.Instance(compiled, { env: { memory } }).exports;
  return { buffer: memory.buffer, sweep };
}

/** Undefined where the host has no WebAssembly or no SIMD, forbids them, or has no address space for a memory. */
export function createSimdTables(count: number, slots: number): Tables | undefined {
  if (typeof WebAssembly === 'undefined') return undefined;
  const padded = paddedCount(count);
  const bytes = padded * (8 * ARRAYS.end + 4 * (BLOCK + slots * padded));
  try {
    return new SimdTables(
      count,
      bytes > KEPT_BYTES ? instantiate(bytes) : (kept ??= instantiate(KEPT_BYTES)),
    );
  } catch {
    return undefined;
  }
}

class SimdTables implements Tables {
  readonly fromTarget: Float64Array;
  readonly fromReceiver: Float64Array;
  readonly toTarget: Float64Array;
  readonly toReceiver: Float64Array;
  private readonly count: number;
  private readonly padded: number;
  private readonly arrays: Float64Array;
  private readonly kernel: Kernel;

  constructor(count: number, kernel: Kernel) {
    const padded = paddedCount(count);
    const view = (array: number) => new Float64Array(kernel.buffer, 8 * array * padded, padded);
    this.count = count;
    this.padded = padded;
    this.kernel = kernel;
    this.arrays = new Float64Array(kernel.buffer, 0, ARRAYS.end * padded);
    this.fromTarget = view(ARRAYS.fromTarget);
    this.fromReceiver = view(ARRAYS.fromReceiver);
    this.toTarget = view(ARRAYS.toTarget);
    this.toReceiver = view(ARRAYS.toReceiver);
  }

  sweep(pairs: PairedParticles, slot: number, isFilled: boolean): void {
    const { count, padded } = this;
    // The padding has no weight, so where it lies does not matter.
    for (let j = count; j < padded; j++) this.fromTarget[j] = this.fromReceiver[j] = -Infinity;
    if (!isFilled) {
      this.place(ARRAYS.targets, pairs.targets, pairs.targetRanges);
      this.place(ARRAYS.receivers, pairs.receivers, pairs.receiverTerms);
    }
    const isKept = slot !== NO_SLOT;
    const address = this.arrays.byteLength + (isKept ? 4 * padded * (BLOCK + slot * padded) : 0);
    this.kernel.sweep(
      padded,
      address,
      +isKept,
      +isFilled,
      pairs.weight,
      NEGLIGIBLE_SQUARE,
      NEGLIGIBLE_LOG_WEIGHT,
      LEAST_MESSAGE,
    );
  }

  private place(firstArray: number, positions: Float64Array, terms: Float64Array): void {
    const { count, padded, arrays } = this;
    for (let j = 0, at = firstArray * padded; j < count; j++, at++) {
      arrays[at] = positions[3 * j];
      arrays[at + padded] = positions[3 * j + 1];
      arrays[at + 2 * padded] = positions[3 * j + 2];
      arrays[at + 3 * padded] = terms[j];
    }
  }
}
