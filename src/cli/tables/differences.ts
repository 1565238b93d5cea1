// Differences against a reference sensor are arrival times with that sensor at zero, so it needs a measurement too.
import { quote } from '../../api/errors.ts';
import { CommandError, EXIT_USAGE, type Tell } from '../exit.ts';
import { median } from '../median.ts';
import { shellWord } from './advice.ts';
import { toPicoseconds } from './clock.ts';
import { groupBy, groupInstants } from './instants.ts';
import { withoutGaps } from './lists.ts';
import type { MeasurementList } from './measurements.ts';
import { nameRow, nameRows, type Row } from './sheet.ts';
import type { Table } from './table.ts';

type Item = Record<string, unknown>;

/** A measurement, and the index of the one in the table that it comes from. */
interface Arrival {
  readonly source: number;
  readonly item: Item;
}

/** The item's value is t(receiver) − t(reference). */
interface Difference extends Arrival {
  readonly row: Row;
  readonly receiver: string;
  readonly reference: string | undefined;
}

export interface DifferenceContext {
  /** For the rows that name none. */
  readonly reference?: string | undefined;
  readonly epochWindow?: number | undefined;
  readonly receivers: ReadonlySet<string>;
  readonly hasRangeSigma: boolean;
}

const valueOf = ({ item }: Arrival) => item.toa ?? item.range;
const keyOf = ({ item }: Arrival) => ('toa' in item ? 'toa' : 'range');

export function toArrivals(
  table: Table<string>,
  list: MeasurementList,
  context: DifferenceContext,
  tell: Tell,
): MeasurementList {
  const { reference: common, receivers } = context;
  if (common !== undefined && !receivers.has(common))
    throw new CommandError(EXIT_USAGE, `--reference: no receiver has the id ${quote(common)}.`);
  const unreferenced: Row[] = [];
  const arrivals = listEmissions(list, context.epochWindow).flatMap((indices): Arrival[] => {
    const all = indices.map((source): Difference => {
      const [item, row] = [list.items[source], list.rows[source]];
      const reference = table.text(row, 'reference') ?? common;
      return { source, item, row, receiver: String(item.receiver), reference };
    });
    const heard = all.filter((each) => valueOf(each) !== null);
    const references = [...new Set(heard.flatMap(({ reference }) => reference ?? []))];
    const isLost = references.length === 0 && !heard.some((each) => valueOf(each) === 0);
    if (isLost && heard.length > 0 && new Set(heard.map(({ receiver }) => receiver)).size < receivers.size)
      unreferenced.push(heard[0].row);
    const timed = references.length > 0 ? againstOne(table, heard, references, receivers) : heard;
    // The reference's own empty cell is no miss.
    const misses = all.filter((each) => valueOf(each) === null && !references.includes(each.receiver));
    return [...(context.hasRangeSigma ? timed : withSigmaAtZero(timed)), ...misses];
  });
  table.throwIfFaulty();
  if (unreferenced.length > 0)
    tell(
      `warning: ${table.file}: the differences that begin in ${nameRows(unreferenced)} have no zero and name no reference, ` +
        'so the reference sensor is lost to the fix. Give --reference ID, or a column "reference".',
    );
  arrivals.sort((a, b) => a.source - b.source);
  return {
    items: arrivals.map(({ item }) => item),
    rows: arrivals.map(({ source }) => list.rows[source]),
    stamps: arrivals.map(({ source }) => list.stamps[source]),
    locate: (index, path) => list.locate(arrivals[index].source, path),
  };
}

/** The measurements of each target, at each of its instants. */
function listEmissions({ items, stamps }: MeasurementList, windowSeconds: number | undefined): number[][] {
  const targets = groupBy(items.keys(), (index) => items[index].target);
  if (windowSeconds === undefined) return targets;
  const window = toPicoseconds(String(windowSeconds));
  return targets.flatMap((indices) =>
    groupInstants(indices, (index) => stamps[index]?.picoseconds ?? 0n, window),
  );
}

/** One emission's differences, all against its first reference, and with that one at zero. */
function againstOne(
  table: Table<string>,
  heard: readonly Difference[],
  references: readonly string[],
  receivers: ReadonlySet<string>,
): Arrival[] {
  const [first] = heard;
  const isOwn = ({ receiver, reference }: Difference) =>
    reference === undefined ? references.includes(receiver) : reference === receiver;
  const findFault = (each: Difference): string | undefined => {
    if (each.reference !== undefined && !receivers.has(each.reference))
      return `its reference, ${quote(each.reference)}, is not the id of any receiver`;
    if (typeof valueOf(each) === 'string')
      return 'holds a time on a clock, and not a difference; times of arrival need no reference';
    if (isOwn(each) && valueOf(each) !== 0)
      return `${quote(each.receiver)} is the reference, so its difference must be 0`;
    return each.item.transmitter === first.item.transmitter
      ? undefined
      : `has another transmitter than ${nameRow(first.row)}, but the differences of one target must be of one signal`;
  };
  const faults = heard.flatMap((each) => {
    const fault = findFault(each);
    if (fault) table.fault(each.row, undefined, fault);
    return fault ?? [];
  });
  if (faults.length > 0) return [];

  const [root] = references;
  if (references.length === 1 && heard.some(isOwn)) return [...heard];
  const { target, transmitter, kind } = first.item;
  const zero = heard.find((each) => isOwn(each) && each.receiver === root) ?? {
    source: first.source,
    item: withoutGaps({ target, receiver: root, transmitter, [keyOf(first)]: 0, kind }),
  };
  const others = heard.filter((each) => !isOwn(each));
  return [zero, ...(references.length === 1 ? others : chain(table, others, root))];
}

/** t(b) − t(a) and t(c) − t(b) give t(c) − t(a). Each row has to bring one more sensor. */
function chain(table: Table<string>, differences: readonly Difference[], root: string): Arrival[] {
  const times = new Map([[root, 0]]);
  const left = new Set(differences);
  const arrivals: Arrival[] = [];
  const heading = table.columns.get('reference')?.heading;
  const refuse = ({ row }: Difference, detail: string) => (table.fault(row, 'reference', detail), []);
  // A map's iteration takes in what is added on the way.
  for (const [sensor, time] of times) {
    for (const each of left) {
      if (each.reference === undefined)
        return refuse(each, 'is empty, and the target has several references');
      if (each.reference !== sensor && each.receiver !== sensor) continue;
      const [receiver, sign] = each.reference === sensor ? [each.receiver, 1] : [each.reference, -1];
      if (times.has(receiver))
        return refuse(
          each,
          'this difference follows from others of its target, and would count twice. ' +
            `Keep those against one sensor, as with --where ${shellWord(`${heading}=${root}`)}`,
        );
      const value = time + sign * Number(valueOf(each));
      times.set(receiver, value);
      arrivals.push({ source: each.source, item: { ...each.item, receiver, [keyOf(each)]: value } });
      left.delete(each);
    }
  }
  const [apart] = left;
  return left.size === 0
    ? arrivals
    : refuse(apart, `no difference of this target links it to ${quote(root)}, so they share no clock`);
}

/** The reference is taken to time its arrival as well as the median sensor does. */
function withSigmaAtZero(arrivals: readonly Arrival[]): readonly Arrival[] {
  const key = ['toaSigma', 'sigma'].find((name) => arrivals.some(({ item }) => name in item));
  if (!key) return arrivals;
  const sigma = median(arrivals.flatMap(({ item }) => (typeof item[key] === 'number' ? item[key] : [])));
  return arrivals.map((each) =>
    valueOf(each) === 0 && (each.item.sigma ?? each.item.toaSigma) === undefined
      ? { ...each, item: { ...each.item, [key]: sigma } }
      : each,
  );
}
