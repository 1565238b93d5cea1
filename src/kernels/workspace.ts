// Room for a problem in the kernel's memory. Workspaces are cut from a shared slab, and those of a solve within
// `withArena` are used again by the next. A full slab is replaced, and lives on while any workspace in it does.
import { afterAWhile, ARENA, arenaRound } from '../math/arena.ts';
import { isImprobable } from '../math/chi-square.ts';
import type { Dimension } from '../math/sym3.ts';
import type { Region } from '../model/region.ts';
import { KERNEL_BASE64 } from './generated/solver.ts';
import { isSameShape, type Layout, layOut, type Shape } from './layout.ts';
import { hasWebAssembly, type Instance, instantiator } from './wasm.ts';

/** A larger slab is kept only while solves that need it follow at once. */
const SLAB_BYTES = 16 * 2 ** 20;
/** Addresses cross as signed 32-bit integers. */
const MOST_BYTES = 2 ** 31;
/** Room for one integer for each of a layout's names. */
const HEADER_BYTES = 512;
/** Making a workspace's views takes as long as a small solve, so a slab remembers this many. */
const REMEMBERED = 64;

/** For one dimension; see `solver/main.as`. A truth value crosses as 0 or 1. */
export interface SolverCalls {
  findStarts(first: number, end: number, isThorough: number): void;
  locate(target: number, isThorough: number, hasRegion: number): number;
  collect(first: number, end: number, isNewton: number, firstToRefine: number): number;
  factor(priorWeight: number, jitter: number, isTilted: number): number;
  planStep(priorWeight: number, isTilted: number): number;
  takeStep(share: number, isTilted: number): void;
  distribute(share: number): void;
  invert(isTilted: number): void;
  marginalise(): void;
  screen(target: number): number;
  hiddenChiSquare(target: number): number;
  evaluateFree(target: number): void;
}

interface SharedCalls {
  /** Reads the layout's numbers and addresses, in its order, from integers at this address. */
  select(header: number): void;
  subtractPanel(rows: number): void;
  factorRoot(): number;
  solveByRoot(isTransposed: number): void;
  invertRoot(): void;
}

type Calls = SharedCalls & Record<Dimension, SolverCalls>;
type Exports = SharedCalls & { readonly firstFreeByte: { readonly value: number } };

/** Those whose names end in the dimension's digit. */
function callsFor(exports: Exports, dim: Dimension): SolverCalls {
  const own = Object.entries(exports).filter(([name]) => name.endsWith(String(dim)));
  return Object.fromEntries(own.map(([name, call]) => [name.slice(0, -1), call])) as SolverCalls;
}

export type Arrays = Readonly<
  Record<keyof Layout['integers'], Int32Array> & Record<keyof Layout['floats'], Float64Array>
>;

const instantiate = instantiator<Exports>(KERNEL_BASE64);

export class Workspace {
  readonly arrays: Arrays;
  readonly bytes: Uint8Array;
  /** The call of `withArena` that last claimed it. Zero if it was claimed outside one, and so lasts. */
  round = 0;
  /** The problem's, which the kernel asks about. */
  region: Region | undefined;
  private readonly header: number[];

  constructor(
    private readonly slab: Slab,
    readonly address: number,
    readonly shape: Shape,
  ) {
    const { numbers, integers, floats } = layOut(shape);
    const arrays: [string, Int32Array | Float64Array][] = [];
    let end = address;
    this.header = Object.values(numbers);
    const cut = (lengths: Record<string, number>, View: typeof Int32Array | typeof Float64Array): void => {
      for (const name in lengths) {
        this.header.push(end);
        arrays.push([name, new View(slab.buffer, end, lengths[name])]);
        end += aligned(View.BYTES_PER_ELEMENT * lengths[name]);
      }
    };
    cut(integers, Int32Array);
    cut(floats, Float64Array);
    this.arrays = Object.fromEntries(arrays) as Arrays;
    this.bytes = new Uint8Array(slab.buffer, address, end - address);
  }

  /** The kernel's calls, pointed at this workspace until another is selected. */
  select(): Calls {
    const { slab, round } = this;
    if (round !== 0 && round !== arenaRound()) throw new Error('A workspace was used after its solve.');
    if (slab.selected === this) return slab.calls;
    slab.selected = this;
    slab.header.set(this.header);
    slab.calls.select(slab.header.byteOffset);
    return slab.calls;
  }
}

class Slab {
  readonly buffer: ArrayBuffer;
  readonly calls: Calls;
  readonly header: Int32Array;
  selected: Workspace | undefined;
  /** Workspaces from outside `withArena` end here, and those of the last round at `usedBytes`. */
  keptBytes: number;
  usedBytes: number;
  private dirtyBytes = 0;
  private round = 0;
  private readonly remembered: Workspace[] = [];

  constructor({ buffer, exports }: Instance<Exports>) {
    this.buffer = buffer;
    // A plain object's functions are quicker to reach than an instance's.
    this.calls = { ...exports, 2: callsFor(exports, 2), 3: callsFor(exports, 3) };
    this.header = new Int32Array(buffer, aligned(exports.firstFreeByte.value), HEADER_BYTES / 4);
    this.keptBytes = this.usedBytes = this.header.byteOffset + HEADER_BYTES;
  }

  /** Undefined if there is no room. */
  claim(shape: Shape): Workspace | undefined {
    const round = arenaRound();
    if (round !== this.round) this.usedBytes = this.keptBytes;
    this.round = round;
    const workspace = this.recall(shape) ?? this.cut(shape);
    if (!workspace) return undefined;
    workspace.round = round;
    if (this.usedBytes < this.dirtyBytes) workspace.bytes.fill(0);
    this.usedBytes += workspace.bytes.length;
    this.dirtyBytes = Math.max(this.dirtyBytes, this.usedBytes);
    if (round === 0) this.keptBytes = this.usedBytes;
    return workspace;
  }

  private recall(shape: Shape): Workspace | undefined {
    return this.remembered.find(
      (known) => known.address === this.usedBytes && isSameShape(known.shape, shape),
    );
  }

  private cut(shape: Shape): Workspace | undefined {
    if (this.usedBytes + bytesFor(shape) > this.buffer.byteLength) return undefined;
    const workspace = new Workspace(this, this.usedBytes, shape);
    if (this.remembered.unshift(workspace) > REMEMBERED) this.remembered.pop();
    return workspace;
  }
}

// eslint-disable-next-line no-restricted-syntax -- a thread has one slab at a time
let slab: Slab | undefined;
const releaseSlab = afterAWhile(() => {
  if (slab && slab.buffer.byteLength > SLAB_BYTES) slab = undefined;
});

/** All zeros. Undefined where the host cannot run the kernel. */
export function claimWorkspace(shape: Shape): Workspace | undefined {
  if (!hasWebAssembly()) return undefined;
  const before = slab;
  const workspace = slab?.claim(shape) ?? replaceSlab(bytesFor(shape))?.claim(shape);
  if (slab && (slab === before ? slab.usedBytes - slab.keptBytes : slab.buffer.byteLength) > SLAB_BYTES)
    releaseSlab();
  return workspace;
}

/** With room for a somewhat larger problem, and for more than this solve has needed so far. */
function replaceSlab(bytes: number): Slab | undefined {
  const soFar = slab ? slab.usedBytes - slab.keptBytes : 0;
  const slabBytes = Math.max(SLAB_BYTES, 1.25 * bytes, Math.min(2 * soFar, ARENA.mostLargeBytes));
  const isInRegion = () => made?.selected?.region?.contains(made.selected.arrays.regionProbe, 0) ?? true;
  const instance = slabBytes < MOST_BYTES ? instantiate(slabBytes, { isImprobable, isInRegion }) : undefined;
  const made: Slab | undefined = instance && new Slab(instance);
  return made && (slab = made);
}

function bytesFor(shape: Shape): number {
  const { integers, floats } = layOut(shape);
  let bytes = 0;
  for (const length of Object.values(integers)) bytes += aligned(4 * length);
  for (const length of Object.values(floats)) bytes += aligned(8 * length);
  return bytes;
}

function aligned(bytes: number): number {
  return 16 * Math.ceil(bytes / 16);
}
