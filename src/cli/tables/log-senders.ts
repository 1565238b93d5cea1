// A log that places its transmitters too, in columns such as `tx_x`: a ship sends at one place and receives at the next.
import { assignColumns, type Column } from './columns.ts';
import { splitWords } from './headings.ts';
import type { OpenRanges } from './open.ts';
import { type SensorField, SENSORS } from './sensors.ts';
import { Table, type TableOptions } from './table.ts';

const SENDER_WORD = /(?<![a-z])(?:tx|transmit(?:ter)?|send(?:er)?)(?![a-z])/;
const RECEIVER_WORD = /^(?:rx|receiver?)$/;
/** One such column serves both ends, unless it names the receiver. */
const SHARED = /^(?:z|alt|sigma|cov)/;

/** The columns that place a transmitter, if there are enough of them. */
export function findSenderColumns({
  headings,
}: Table<string>): Map<SensorField, Column<SensorField>> | undefined {
  const own = headings.map((heading) => {
    const words = splitWords(heading).join(' ');
    return SENDER_WORD.test(words) ? words.replace(SENDER_WORD, '').trim() : '';
  });
  const needs = [...SENSORS.needs.slice(1), ['z', 'alt'] as const];
  const { columns, faults } = assignColumns({ ...SENSORS, needs }, own, {});
  const isPlaced = SENSORS.needs.slice(1).every((group) => group.some((name) => columns.has(name)));
  if (!isPlaced || faults.length > 0) return undefined;
  return new Map(
    [...columns]
      .filter(([name]) => SENSORS.fields[name].quantity !== 'text')
      .map(([name, column]) => [name, { ...column, heading: headings[column.places[0]] }]),
  );
}

export function openLogSenders(
  { table, sheet }: OpenRanges,
  receivers: Table<SensorField>,
  options: TableOptions,
): Table<SensorField> | undefined {
  const id = table.columns.get('transmitter');
  const own = id && findSenderColumns(table);
  if (!id || !own) return undefined;
  const hasOwn = (pattern: RegExp) => [...own.keys()].some((name) => pattern.test(name));
  const shared = [...receivers.columns].filter(
    ([name, { heading }]) =>
      SHARED.test(name) &&
      !hasOwn(/^(?:z|alt)/.test(name) ? /^(?:z|alt)/ : /^(?:sigma|cov)/) &&
      !splitWords(heading).some((word) => RECEIVER_WORD.test(word)),
  );
  const columns = new Map([...shared, ...own]).set('id', { ...id, name: 'id' });
  const read = [...columns.values()].flatMap(({ places }) => places);
  const unused = [...table.headings.keys()].filter((place) => !read.includes(place));
  return new Table(table.file, sheet, SENSORS.fields, { columns, unused, faults: [] }, options);
}
