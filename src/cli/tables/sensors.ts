// The table of sensors: one receiver, transmitter or known target a row.
import { quote } from '../../api/errors.ts';
import { field } from './headings.ts';
import { type TableList, type TableLists, withoutGaps } from './lists.ts';
import type { Row } from './sheet.ts';
import type { Table } from './table.ts';

export const SENSOR_FIELDS = {
  id: field('text', 'name sensor sensor_id receiver receiver_id anchor anchor_id station'),
  role: field('text', 'type'),
  x: field('length', 'east easting'),
  y: field('length', 'north northing'),
  z: field('length', 'up'),
  lat: field('angle', 'latitude'),
  lon: field('angle', 'longitude long lng'),
  alt: field('length', 'altitude height elevation'),
  sigma: field('length', 'position_sigma pos_sigma std stddev'),
  sigmaX: field('length', 'x_sigma sigma_east sigma_e'),
  sigmaY: field('length', 'y_sigma sigma_north sigma_n'),
  sigmaZ: field('length', 'z_sigma sigma_up sigma_u sigma_alt alt_sigma'),
  covXY: field('area', 'cov_en'),
  covXZ: field('area', 'cov_eu'),
  covYZ: field('area', 'cov_nu'),
  biasSigma: field('length', 'sigma_bias'),
};

type Field = keyof typeof SENSOR_FIELDS;
type NodeList = 'receivers' | 'transmitters' | 'targets';

const LISTS = new Map<string, NodeList>([
  ...['receiver', 'rx', 'anchor', 'sensor'].map((role) => [role, 'receivers'] as const),
  ...['transmitter', 'tx'].map((role) => [role, 'transmitters'] as const),
  ['target', 'targets'],
]);
const AXIS_SIGMAS = ['sigmaX', 'sigmaY', 'sigmaZ'] as const;
/** The entry in row i and column j is at i + j − 1. */
const COVARIANCES = ['covXY', 'covXZ', 'covYZ'] as const;

/** Only the lists for which the table has a row. */
export function readSensors(table: Table<Field>): TableLists {
  table.require('id');
  const axes = chooseAxes(table);
  const isGeodetic = axes[0] === 'lat';
  const locate: TableList['locate'] = (row, [key, part]) => {
    const axis = isGeodetic && key === 'position' ? ['lat', 'lon', 'alt'].indexOf(part) : Number(part);
    const name = (
      key === 'position' ? axes[axis] : key === 'sigma' && part ? AXIS_SIGMAS[axis] : key
    ) as Field;
    return { place: table.locate(row, name), isCell: table.has(name) };
  };

  const lists: { [List in NodeList]?: TableList & { items: Record<string, unknown>[]; rows: Row[] } } = {};
  for (const row of table.rows) {
    const role = table.text(row, 'role') ?? 'receiver';
    const name = LISTS.get(role.toLowerCase());
    if (!name) {
      table.fault(row, 'role', `${quote(role)} is not receiver (rx), transmitter (tx) or target`);
      continue;
    }
    const id = table.text(row, 'id', true);
    const coordinates = axes.map((axis) => table.number(row, axis, true));
    const [lat, lon, alt] = coordinates;
    const position = isGeodetic ? { lat, lon, alt } : coordinates;
    const biasSigma = table.number(row, 'biasSigma');
    if (biasSigma && name !== 'receivers')
      table.fault(row, 'biasSigma', 'only a receiver has a range offset');
    const list = (lists[name] ??= { items: [], rows: [], locate });
    list.rows.push(row);
    list.items.push(
      withoutGaps({
        id,
        position,
        ...readUncertainty(table, row, axes.length),
        biasSigma: name === 'receivers' ? biasSigma : undefined,
      }),
    );
  }
  table.throwIfFaulty();
  return lists;
}

function chooseAxes(table: Table<Field>): Field[] {
  const has = (...names: Field[]) => names.some((name) => table.has(name));
  if (has('x', 'y') && has('lat', 'lon'))
    table.refuseHeader('has both x and y, and lat and lon; drop one pair with --ignore');
  if (has('z') && has('alt')) table.refuseHeader('has both z and alt; drop one with --ignore');
  table.require('x', 'lat');
  table.require(has('x') ? 'y' : 'lon');
  if (has('lat', 'sigmaZ', 'covXZ', 'covYZ')) table.require('alt', 'z');
  const height = (['z', 'alt'] as const).filter((name) => has(name));
  return has('x') ? ['x', 'y', ...height] : ['lat', 'lon', ...height];
}

/** `sigma` serves the axes that have none of their own. */
function readUncertainty(table: Table<Field>, row: Row, dim: number) {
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
