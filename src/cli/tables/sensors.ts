// The table of sensors: one a row. A log of ranges that repeats each receiver's position is one too.
import { quote } from '../../api/errors.ts';
import { EMISSIONS } from '../../api/schemas/request.ts';
import type { Tell } from '../exit.ts';
import type { Schema } from './columns.ts';
import { field, keyOf } from './headings.ts';
import { type Location, type TableList, type TableLists, withoutGaps } from './lists.ts';
import { isNoValue } from './numbers.ts';
import { nameRows, type Row } from './sheet.ts';
import { findSummaryWord } from './summaries.ts';
import type { Table } from './table.ts';
import type { SensorIds } from './wide.ts';

const OWNERS = 'anchor sensor receiver rx station beacon ap radar receive';
const PLACED = `${OWNERS} pos position coord coordinate location local gps wgs84 ellipsoidal`;

const ANGLED = `${PLACED} decimal dd dms ddm min sec`;

export const SENSOR_FIELDS = {
  id: field(
    'text',
    'name sensor sensor_id receiver receiver_id anchor anchor_id station',
    `${OWNERS} bssid mac`,
    `${OWNERS} number no address`,
  ),
  role: field('text', 'type'),
  x: field('length', 'east easting', '', PLACED),
  y: field('length', 'north northing', '', PLACED),
  z: field('length', 'up', '', PLACED),
  lat: field('angle', 'latitude', '', `${ANGLED} n north s south`),
  lon: field('angle', 'longitude long lng', '', `${ANGLED} e east w west`),
  alt: field('length', 'altitude height elevation', 'elev', PLACED),
  sigma: {
    ...field('length', 'position_sigma pos_sigma std stddev', '', PLACED),
    flagName: 'position_sigma',
  },
  sigmaX: field('length', 'x_sigma sigma_east sigma_e'),
  sigmaY: field('length', 'y_sigma sigma_north sigma_n'),
  sigmaZ: field('length', 'z_sigma sigma_up sigma_u sigma_alt alt_sigma'),
  covXY: field('area', 'cov_en'),
  covXZ: field('area', 'cov_eu'),
  covYZ: field('area', 'cov_nu'),
  biasSigma: field('length', 'sigma_bias'),
  emission: { ...field('text'), isAuxiliary: true },
};

export type SensorField = keyof typeof SENSOR_FIELDS;
type Field = SensorField;
type NodeList = 'receivers' | 'transmitters' | 'targets';

const LISTS = new Map<string, NodeList>([
  ...['receiver', 'rx', 'anchor', 'sensor'].map((role) => [role, 'receivers'] as const),
  ...['transmitter', 'tx'].map((role) => [role, 'transmitters'] as const),
  ['target', 'targets'],
]);
const GIVE_DEFAULT_ALT = 'give one height above the WGS84 ellipsoid with --default-alt METRES';
const AXIS_SIGMAS = ['sigmaX', 'sigmaY', 'sigmaZ'] as const;
/** The entry in row i and column j is at i + j − 1. */
const COVARIANCES = ['covXY', 'covXZ', 'covYZ'] as const;

export const SENSORS: Schema<Field> = { fields: SENSOR_FIELDS, needs: [['id'], ['x', 'lat'], ['y', 'lon']] };

export interface SensorContext {
  readonly hasDefaultAlt: boolean;
  /** The table is the log of ranges itself. */
  readonly isLog: boolean;
  /** The list of every row, where the table has no roles. Default: the receivers. */
  readonly list?: NodeList;
  /** Whether some range names this id. */
  readonly isNamed: (id: string) => boolean;
}

export function listIds(table: Table<Field>): SensorIds {
  table.require('id');
  const idsOf = (name: NodeList) =>
    table.rows.flatMap((row) => (listOf(table, row) === name ? (table.text(row, 'id') ?? []) : []));
  return { receivers: idsOf('receivers'), transmitters: idsOf('transmitters') };
}

function listOf(table: Table<Field>, row: Row): NodeList | undefined {
  return LISTS.get(keyOf(table.text(row, 'role') ?? 'receiver'));
}

/** Only the lists for which the table has a row. A row that says again what an earlier one said adds nothing. */
export function readSensors(table: Table<Field>, context: SensorContext, tell: Tell): TableLists {
  const axes = chooseAxes(table, context.hasDefaultAlt);
  const isGeodetic = axes[0] === 'lat';
  const locate = (row: Row, path: readonly string[]) => locatePlaced(table, axes, row, path);
  const short = table.shortRows.filter((row) => !findSummaryWord(row, []));
  if (short.length > 0 && !context.isLog)
    tell(`${table.file}: the cells that are missing at the end of ${nameRows(short)} are taken as empty.`);

  const seen = new Set<string>();
  const lists: { [List in NodeList]?: TableList & { items: Record<string, unknown>[]; rows: Row[] } } = {};
  for (const row of table.rows.filter((each) => holdsSensor(table, each, context, tell))) {
    const name = context.list ?? listOf(table, row);
    if (!name) {
      const role = quote(table.text(row, 'role') ?? '');
      table.fault(row, 'role', `${role} is not receiver (rx), transmitter (tx) or target`);
      continue;
    }
    const id = table.text(row, 'id', true);
    const emission = table.text(row, 'emission')?.toLowerCase();
    if (name !== 'targets' && EMISSIONS.some((each) => each === emission))
      tell(`warning: ${table.locate(row, 'emission')}: only a target has an emission, so this is not used.`);
    // A target may be listed for its emission alone.
    const isPlaced =
      name !== 'targets' || !emission || axes.some((axis) => table.number(row, axis) !== undefined);
    const coordinates = axes.map((axis, at) => table.number(row, axis, isPlaced && (!isGeodetic || at < 2)));
    const [lat, lon, alt] = coordinates;
    if (isPlaced && isGeodetic && alt === undefined && !context.hasDefaultAlt)
      table.fault(row, axes[2], `has no height; fill it in, or ${GIVE_DEFAULT_ALT}`);
    const biasSigma = table.number(row, 'biasSigma');
    if (biasSigma && name !== 'receivers')
      table.fault(row, 'biasSigma', 'only a receiver has a range offset');
    const item = withoutGaps({
      id,
      position: !isPlaced ? undefined : isGeodetic ? withoutGaps({ lat, lon, alt }) : coordinates,
      ...readUncertainty(table, row, isGeodetic ? 3 : axes.length),
      biasSigma: name === 'receivers' ? biasSigma : undefined,
      emission: name === 'targets' ? emission : undefined,
    });
    const key = name + JSON.stringify(item);
    if (seen.has(key)) continue;
    seen.add(key);
    const rows: Row[] = [];
    const list = (lists[name] ??= { items: [], rows, locate: (index, path) => locate(rows[index], path) });
    list.rows.push(row);
    list.items.push(item);
  }
  table.throwIfFaulty();
  return lists;
}

/** The cell behind a path into an item that has a position. */
export function locatePlaced(
  table: Table<string>,
  axes: readonly string[],
  row: Row,
  [key, part]: readonly string[],
): Location {
  const axis = axes[0] === 'lat' && key === 'position' ? ['lat', 'lon', 'alt'].indexOf(part) : Number(part);
  const name = key === 'position' ? axes[axis] : key === 'sigma' && part ? AXIS_SIGMAS[axis] : key;
  return { place: table.locate(row, name), isCell: table.has(name) };
}

/** A log may state a position only once, and a spreadsheet often ends in a row of totals. */
function holdsSensor(table: Table<Field>, row: Row, { isLog, isNamed }: SensorContext, tell: Tell): boolean {
  const word = findSummaryWord(row, table.columns.get('id')?.places ?? []);
  if (isLog) {
    const isPlaced = table.numeric.some(
      ({ name, places }) => !/sigma|cov/i.test(name) && !isNoValue(row.cells[places[0]]),
    );
    return isPlaced && (table.text(row, 'id') ?? word) !== word;
  }
  if (!word || isNamed(table.text(row, 'id') ?? '') || (listOf(table, row) ?? 'receivers') !== 'receivers')
    return true;
  tell(
    `warning: ${table.locate(row)}: ${quote(word)} looks like a summary, and no range names it, so it is left out.`,
  );
  return false;
}

export function chooseAxes(table: Table<string>, hasDefaultAlt: boolean): Field[] {
  const has = (...names: Field[]) => names.some((name) => table.has(name));
  if (has('x', 'y') && has('lat', 'lon'))
    table.refuseHeader('has both x and y, and lat and lon; drop one pair with --ignore');
  if (has('z') && has('alt')) table.refuseHeader('has both z and alt; drop one with --ignore');
  table.require('x', 'lat');
  table.require(has('x') ? 'y' : 'lon');
  if (has('x') && has('sigmaZ', 'covXZ', 'covYZ')) table.require('z', 'alt');
  if (has('lat') && !has('alt', 'z') && !hasDefaultAlt)
    table.refuseHeader(
      `has no column for alt; name a column of heights with --column alt=HEADING, or ${GIVE_DEFAULT_ALT}`,
    );
  const height = (['z', 'alt'] as const).filter((name) => has(name));
  return has('x') ? ['x', 'y', ...height] : ['lat', 'lon', ...height];
}

/** `sigma` serves the axes that have none of their own. */
export function readUncertainty(table: Table<string>, row: Row, dim: number) {
  const sigma = table.number(row, 'sigma');
  const names = AXIS_SIGMAS.slice(0, dim);
  const own = names.map((name) => table.number(row, name));
  const across = COVARIANCES.map((name) => table.number(row, name) ?? 0);
  const isCorrelated = across.some(Boolean);
  if (!isCorrelated && own.every((value) => value === undefined)) return { sigma };

  const sigmas = names.map((name, axis) => {
    const value = own[axis] ?? sigma;
    if (value === undefined)
      table.fault(row, name, `needs a sigma for every axis, and has no ${name}; 0 is exact`);
    else if (value < 0) table.fault(row, own[axis] === undefined ? 'sigma' : name, 'must be at least 0');
    return value ?? 0;
  });
  if (!isCorrelated) return { sigma: sigmas };
  return {
    covariance: sigmas.map((value, i) => sigmas.map((_, j) => (i === j ? value ** 2 : across[i + j - 1]))),
  };
}
