// What the table says of each node, in each of its lists.
import { min } from 'd3-array';
import { rmsMetres } from '../display/geometry.ts';
import type { Node } from '../display/nodes.ts';
import { errorMetresOf } from '../display/run.ts';
import { FLAT } from '../display/space.ts';
import { figure, percent, plusOrMinus, signed, statusOf } from '../display/words.ts';
import { rivalEngine, type Trial } from '../state/store.ts';

export const LISTS = {
  Targets: ({ role }: Node) => role === 'target',
  Sensors: ({ role }: Node) => role !== 'target',
  Offsets: ({ offset }: Node) => offset !== undefined,
};
export type List = keyof typeof LISTS;

/** More characters than this do not fit between a row's other columns. */
const MAX_INLINE_PLACE_LENGTH = 18;

interface Column {
  readonly name: string;
  readonly class?: string;
  readonly of: (node: Node) => string;
}
type Columns = (Column | false | undefined)[];

/** A long position, as a geodetic or UTM one is, leaves the columns for a line of its own under each row. */
export function columnsOf(
  trial: Trial,
  list: List,
  rows: readonly Node[],
): { columns: Column[]; secondLine: Column | undefined } {
  const all = (list === 'Offsets' ? offsetColumns(trial) : placeColumns(trial, list)).filter(
    (column) => !!column,
  );
  const secondLine = all.find(
    (column) =>
      column.class === 'place' && rows.some((node) => column.of(node).length > MAX_INLINE_PLACE_LENGTH),
  );
  return { columns: all.filter((column) => column !== secondLine), secondLine };
}

function placeColumns({ run, rival, truth, bounds }: Trial, list: List): Columns {
  const { space = FLAT } = run;
  // An exact sensor gets as many digits as the best of the others.
  const leastMetres = min(run.latestNodes, ({ belief }) => (belief && rmsMetres(belief)) || undefined) ?? 0.1;
  const measure = (node: Node | undefined) =>
    figure(node && (truth ? errorMetresOf(node, truth) : node.belief && rmsMetres(node.belief)));
  const rivalOf = ({ key }: Node) => rival?.latestNodes.find((other) => other.key === key);
  const place = ({ belief }: Node) =>
    belief ? space.describe(belief.at, (rmsMetres(belief) || leastMetres) / 10) : '–';
  const isSearch = list === 'Targets' && run.latestNodes.some(({ finding }) => finding);
  const hasRoomForPlace = (list === 'Sensors' || !truth) && !rival && !(isSearch && space.hasHeight);
  return [
    list === 'Targets' && { name: 'Status', class: 'words', of: statusOf },
    isSearch && {
      name: 'Exists',
      of: ({ finding }) => (finding?.resultId === undefined ? '–' : percent(finding.existence)),
    },
    hasRoomForPlace && { name: 'Position', class: 'place', of: place },
    { name: truth ? 'Error' : 'Spread', of: measure },
    rival && { name: rivalEngine.value ?? '', class: 'rival', of: (node) => measure(rivalOf(node)) },
    truth && { name: 'Bound', of: ({ key }) => figure(bounds?.get(key)?.placeMetres) },
  ];
}

function offsetColumns({ trueOffsetsMetres, bounds }: Trial): Columns {
  return [
    { name: 'Offset ± σ', of: ({ offset }) => (offset ? plusOrMinus(offset) : '–') },
    trueOffsetsMetres && {
      name: 'True',
      of: ({ key, offset }) => signed(trueOffsetsMetres.get(key) ?? 0, offset?.sigma ?? 0),
    },
    bounds && { name: 'Bound', of: ({ key }) => figure(bounds.get(key)?.offsetMetres) },
  ];
}
