// Room for a problem in the kernel's memory. Workspaces are cut from a shared slab, and those of a solve within
// `recycling` are used again by the next. A full slab is replaced, and lives on while any workspace in it does.
import { afterAWhile, recyclingRound } from '../../math/allocation.ts';
import { isImprobable } from '../../math/chi-square.ts';
import { hasWebAssembly, type Instance, instantiator } from '../../math/wasm.ts';
import { PLANAR_BASE64 } from './bytes.ts';
import { isSameShape, type Layout, layOut, type Shape } from './layout.ts';

/** A larger slab is kept only for a solve that follows at once. */
const SLAB_BYTES = 16 * 2 ** 20;
/** Addresses cross as signed 32-bit integers. */
const MOST_BYTES = 2 ** 31;

/** See `kernel/main.as`. A truth value crosses as 0 or 1. */
export interface Calls {
  setTransmitter(transmitter: number, kneeMetres: number): void;
  findStarts(first: number, end: number, isThorough: number): void;
  gather(first: number, end: number, curved: number, firstToSettle: number): number;
  factor(stiffness: number, jitter: number): number;
  planStep(stiffness: number): number;
  takeStep(share: number): void;
  scatter(share: number): void;
  invert(): void;
  spread(): void;
  screen(target: number): number;
  evaluateFree(target: number, x: number, y: number): void;
}

type Exports = Calls & Record<string, { value: number }>;

export type Arrays = Readonly<
  Record<keyof Layout['integers'], Int32Array> & Record<keyof Layout['floats'], Float64Array>
>;

const instantiate = instantiator<Exports>(PLANAR_BASE64, { isImprobable });

class Slab {
  readonly instance: Instance<Exports>;
  readonly calls: Calls;
  /** Workspaces from outside `recycling` end here, and those of the present round at `usedBytes`. */
  keptBytes: number;
  usedBytes: number;
  dirtyBytes = 0;
  round = 0;
  /** The one whose addresses the kernel's globals hold. */
  selected: Workspace | undefined;

  constructor(instance: Instance<Exports>) {
    this.instance = instance;
    // A plain object's functions are quicker to reach than an instance's.
    this.calls = { ...instance.exports };
    this.keptBytes = this.usedBytes = aligned(instance.exports.firstFreeByte.value);
  }
}

export class Workspace {
  readonly shape: Shape;
  readonly arrays: Arrays;
  readonly bytes: Uint8Array;
  private readonly slab: Slab;
  private readonly globals: [name: string, value: number][];

  constructor(slab: Slab, shape: Shape) {
    const { numbers, integers, floats } = layOut(shape);
    const { buffer } = slab.instance;
    const arrays: [string, Int32Array | Float64Array][] = [];
    let address = slab.usedBytes;
    for (const [lengths, View] of [
      [integers, Int32Array],
      [floats, Float64Array],
    ] as const) {
      for (const [name, length] of Object.entries(lengths)) {
        arrays.push([name, new View(buffer, address, length)]);
        address += aligned(View.BYTES_PER_ELEMENT * length);
      }
    }
    this.slab = slab;
    this.shape = shape;
    this.arrays = Object.fromEntries(arrays) as Arrays;
    this.bytes = new Uint8Array(buffer, slab.usedBytes, address - slab.usedBytes);
    this.globals = Object.entries(numbers);
    for (const [name, { byteOffset }] of arrays) this.globals.push([name, byteOffset]);
  }

  /** The kernel's calls, pointed at this workspace until another is selected. */
  select(): Calls {
    const { slab } = this;
    if (slab.selected === this) return slab.calls;
    for (const [name, value] of this.globals) slab.instance.exports[name].value = value;
    slab.selected = this;
    return slab.calls;
  }
}

let slab: Slab | undefined;
const letSlabGo = afterAWhile(() => {
  if (slab && slab.instance.buffer.byteLength > SLAB_BYTES) slab = undefined;
});

/** All zeros. Undefined where the host cannot run the kernel. */
export function claimWorkspace(shape: Shape): Workspace | undefined {
  if (!hasWebAssembly()) return undefined;
  const round = recyclingRound();
  if (slab && (slab.round !== round || round === 0)) slab.usedBytes = slab.keptBytes;
  let workspace = slab?.selected;
  if (!slab || workspace?.bytes.byteOffset !== slab.usedBytes || !isSameShape(workspace.shape, shape)) {
    const roomy = slabWithRoom(bytesFor(shape));
    if (!roomy) return undefined;
    workspace = new Workspace((slab = roomy), shape);
  }
  if (slab.usedBytes < slab.dirtyBytes) workspace.bytes.fill(0);
  slab.round = round;
  slab.usedBytes += workspace.bytes.length;
  slab.dirtyBytes = Math.max(slab.dirtyBytes, slab.usedBytes);
  if (round === 0) slab.keptBytes = slab.usedBytes;
  if (slab.dirtyBytes > SLAB_BYTES) letSlabGo();
  return workspace;
}

function slabWithRoom(bytes: number): Slab | undefined {
  if (slab && slab.usedBytes + bytes <= slab.instance.buffer.byteLength) return slab;
  // The kernel's own data comes first, and a later problem may be a little larger.
  const slabBytes = Math.max(SLAB_BYTES, 1.25 * bytes);
  const instance = slabBytes < MOST_BYTES ? instantiate(slabBytes) : undefined;
  return instance && new Slab(instance);
}

function bytesFor(shape: Shape): number {
  const { integers, floats } = layOut(shape);
  const sum = (lengths: object, bytes: number) =>
    Object.values(lengths).reduce((total: number, length: number) => total + aligned(bytes * length), 0);
  return sum(integers, 4) + sum(floats, 8);
}

function aligned(bytes: number): number {
  return 16 * Math.ceil(bytes / 16);
}
