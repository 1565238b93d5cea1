// The ids of one list of nodes. A Map of 100,000 strings costs as much as a third of their solve, so this is an
// open-addressed table in a recycled array.
import { integers } from '../../math/arrays.ts';

/** No sender can know which ids collide. It has no bearing on any result. */
const SEED = Math.floor(Math.random() * 2 ** 31);
const GOLDEN_RATIO_BITS = 0x9e3779b1;

export class Ids {
  readonly list: string[] = [];
  /** Of the distinct ones. */
  count = 0;
  /** The node of the first id. */
  readonly firstNode: number;
  /** A hash and a place in `list`, counted from 1, for each slot. At most half are taken. */
  private slots: Int32Array;
  private lastPlace = -1;

  constructor(firstNode: number, expected: number) {
    this.firstNode = firstNode;
    this.slots = integers(8 << (31 - Math.clz32(expected + 1)));
  }

  /** Gives the id the next node. False if an earlier node has it, which then keeps it. */
  add(id: string): boolean {
    if (4 * (this.list.length + 1) > this.slots.length) this.grow();
    const hash = hashOf(id);
    const at = this.find(hash, id);
    this.lastPlace = this.list.push(id) - 1;
    if (this.slots[at + 1] > 0) return false;
    this.count++;
    this.slots[at] = hash;
    this.slots[at + 1] = this.list.length;
    return true;
  }

  nodeOf(id: string): number | undefined {
    // Measurements tend to go through a list in order.
    const next = this.lastPlace + 1 < this.list.length ? this.lastPlace + 1 : 0;
    const isNext = this.list.length > 0 && this.list[next] === id;
    const place = isNext ? next : this.slots[this.find(hashOf(id), id) + 1] - 1;
    return place < 0 ? undefined : this.firstNode + (this.lastPlace = place);
  }

  /** The id's slot, or the empty one where it belongs. */
  private find(hash: number, id?: string): number {
    const { slots, list } = this;
    const mask = slots.length - 2;
    let at = hash & mask;
    while (slots[at + 1] > 0 && !(slots[at] === hash && list[slots[at + 1] - 1] === id)) at = (at + 2) & mask;
    return at;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = integers(2 * old.length);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      const to = this.find(old[from]);
      this.slots[to] = old[from];
      this.slots[to + 1] = old[from + 1];
    }
  }
}

function hashOf(id: string): number {
  let hash = SEED;
  for (let i = 0; i < id.length; i++) {
    hash = Math.imul(hash ^ id.charCodeAt(i), GOLDEN_RATIO_BITS);
    hash ^= hash >>> 15;
  }
  return hash;
}
