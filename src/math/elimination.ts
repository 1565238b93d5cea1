// An order in which a sparse symmetric matrix fills in little as it is factored: least degree first.
import { integers } from './arrays.ts';

/** Group g is `columns[first[g]…first[g + 1]]`. The matrix is zero where two columns share no group. */
export interface Groups {
  readonly first: Int32Array;
  readonly columns: Int32Array;
}

/** Step s eliminates the column `pivots[s]`, which is then joined to `rows[first[s]…first[s + 1]]`, ascending. */
export interface Elimination {
  readonly pivots: Int32Array;
  readonly first: Int32Array;
  readonly rows: Int32Array;
}

/** Undefined if the factor would take more than `mostProducts` multiplications. */
export function planElimination(size: number, groups: Groups, mostProducts: number): Elimination | undefined {
  const graph = new Graph(size, groups);
  const pivots = integers(size);
  const first = integers(size + 1);
  const rows: number[] = [];
  for (let step = 0, products = 0; step < size; step++) {
    const pivot = (pivots[step] = graph.findLeastJoined());
    graph.eliminate(pivot, rows);
    const count = (first[step + 1] = rows.length) - first[step];
    if ((products += (count * (count + 1)) / 2) > mostProducts) return undefined;
  }
  return { pivots, first, rows: Int32Array.from(rows) };
}

/** A row of bits for each column: the columns that it is joined to, itself among them. */
class Graph {
  private readonly words: number;
  private readonly bits: Int32Array;
  /** The bits set in each row; more than any for a column that is gone. */
  private readonly degree: Int32Array;

  constructor(size: number, { first, columns }: Groups) {
    const words = (this.words = Math.ceil(size / 32));
    const bits = (this.bits = integers(size * words));
    for (let group = 0; group + 1 < first.length; group++) {
      for (let i = first[group], end = first[group + 1]; i < end; i++) {
        const row = columns[i] * words;
        for (let j = first[group]; j < end; j++) bits[row + (columns[j] >> 5)] |= 1 << columns[j];
      }
    }
    this.degree = integers(size);
    for (let column = 0; column < size; column++) this.join(column, column);
  }

  findLeastJoined(): number {
    const { degree } = this;
    let least = 0;
    for (let column = 1; column < degree.length; column++) if (degree[column] < degree[least]) least = column;
    return least;
  }

  /** Appends the pivot's neighbours to the list, and joins each to all the others. */
  eliminate(pivot: number, neighbours: number[]): void {
    const { bits, words, degree } = this;
    const remove = (column: number) => (bits[column * words + (pivot >> 5)] &= ~(1 << pivot));
    remove(pivot);
    for (let word = 0; word < words; word++) {
      for (let rest = bits[pivot * words + word]; rest !== 0; rest &= rest - 1) {
        const column = 32 * word + 31 - Math.clz32(rest & -rest);
        neighbours.push(column);
        remove(column);
        this.join(column, pivot);
      }
    }
    degree[pivot] = degree.length + 1;
  }

  private join(column: number, other: number): void {
    const { bits, words } = this;
    let count = 0;
    for (let word = 0; word < words; word++)
      count += countBits((bits[column * words + word] |= bits[other * words + word]));
    this.degree[column] = count;
  }
}

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
