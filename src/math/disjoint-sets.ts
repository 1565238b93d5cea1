import { integers } from './arrays.ts';

/** Union-find over the numbers below `count`, with path halving. */
export class DisjointSets {
  private readonly parent: Int32Array;

  constructor(count: number) {
    this.parent = integers(count);
    for (let item = 0; item < count; item++) this.parent[item] = item;
  }

  /** The joined set keeps the root of `into`. */
  join(item: number, into: number): void {
    this.parent[this.rootOf(item)] = this.rootOf(into);
  }

  rootOf(item: number): number {
    const { parent } = this;
    while (parent[item] !== item) item = parent[item] = parent[parent[item]];
    return item;
  }
}
