import { floats, integers } from '../math/arrays.ts';

/** Targets sorted into the cubes of a grid, by a hash table with linear probing. Each cell is a linked list. */
export class Cells {
  /** Of the cells that hold a target. */
  count = 0;
  /** Each cell's first target, and for each target the next in its cell, or −1. */
  readonly head: Int32Array;
  readonly next: Int32Array;
  /** Each cell's three indices in the grid. They may be beyond 32 bits. */
  private readonly indices: Float64Array;
  /** A cell, or −1. At most half are taken. */
  private readonly slots: Int32Array;

  /** `targets` are those to be sorted, out of `targetCount`. */
  constructor(
    private readonly targets: readonly number[],
    targetCount: number,
  ) {
    this.head = integers(targets.length);
    this.next = integers(targetCount);
    this.indices = floats(3 * targets.length);
    this.slots = integers(2 ** Math.ceil(Math.log2(2 * targets.length + 1)));
  }

  /** A target's position is at `points[stride * target…]`. */
  sort(points: Float64Array, stride: number, cellMetres: number): void {
    const { head, next, indices, slots } = this;
    const mask = slots.length - 1;
    const cellsPerMetre = 1 / cellMetres;
    slots.fill(-1);
    this.count = 0;
    for (const target of this.targets) {
      const x = Math.floor(points[stride * target] * cellsPerMetre + 0.5);
      const y = Math.floor(points[stride * target + 1] * cellsPerMetre + 0.5);
      const z = Math.floor(points[stride * target + 2] * cellsPerMetre + 0.5);
      // Large odd factors scatter neighbouring cells.
      let slot = (Math.imul(x, 73856093) ^ Math.imul(y, 19349663) ^ Math.imul(z, 83492791)) & mask;
      let cell = slots[slot];
      while (
        cell >= 0 &&
        (indices[3 * cell] !== x || indices[3 * cell + 1] !== y || indices[3 * cell + 2] !== z)
      )
        cell = slots[(slot = (slot + 1) & mask)];
      if (cell < 0) {
        cell = slots[slot] = this.count++;
        indices[3 * cell] = x;
        indices[3 * cell + 1] = y;
        indices[3 * cell + 2] = z;
        head[cell] = -1;
      }
      next[target] = head[cell];
      head[cell] = target;
    }
  }
}
