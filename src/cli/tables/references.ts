// The table of references: what targets say of themselves, as by ADS-B or AIS, one report a row.
import { quote } from '../../api/errors.ts';
import type { Tell } from '../exit.ts';
import { columnFlag } from './advice.ts';
import { toSeconds } from './clock.ts';
import { nameColumn, type Schema } from './columns.ts';
import { field, keyOf, sought } from './headings.ts';
import { type TableList, withoutGaps } from './lists.ts';
import { MEASUREMENT_FIELDS } from './measurement-fields.ts';
import { layOutPlaces, withDates } from './open.ts';
import { chooseAxes, locatePlaced, readUncertainty, SENSOR_FIELDS } from './sensors.ts';
import { headingsOf, nameRows, type Row } from './sheet.ts';
import { openSheet, type Source } from './source.ts';
import { findSummaryWord } from './summaries.ts';
import { Table, type TableOptions } from './table.ts';
import { stampReader } from './times.ts';
import { BASE_SYMBOLS } from './units.ts';

const { x, y, z, lat, lon, alt, sigma, sigmaX, sigmaY, sigmaZ } = SENSOR_FIELDS;
const velocity = (axes: string, others = '') => {
  const spellings = axes.split(' ').flatMap((axis) => [`v_${axis}`, `vel_${axis}`, `velocity_${axis}`]);
  return sought('speed', '', `${spellings.join(' ')} ${others}`);
};

const REFERENCES: Schema<string> = {
  fields: {
    id: field('text', 'icao24 mmsi', 'icao hex aircraft vessel target target_id tag tag_id callsign name'),
    time: MEASUREMENT_FIELDS.time,
    ...{ x, y, z, lat, lon, sigmaX, sigmaY, sigmaZ },
    alt: { ...alt, looseAliases: ['alt_geom', 'geoaltitude', 'geo_altitude', 'hae'] },
    sigma: { ...sigma, aliases: [...sigma.aliases, 'reference_sigma'], flagName: 'reference_sigma' },
    vx: velocity('x e east'),
    vy: velocity('y n north'),
    vz: velocity('z u up', 'vertical_rate vertrate vertical_speed climb_rate geom_rate'),
    speed: sought('speed', '', 'ground_speed gs sog velocity'),
    course: sought('angle', '', 'track true_track cog heading'),
  },
  needs: [['id'], ['x', 'lat'], ['y', 'lon']],
};

/** The names that readsb and AIS give to values that are not in SI units. */
const CUSTOMARY_UNITS = new Map([
  ['altgeom', 'ft'],
  ['geomrate', 'fpm'],
  ['gs', 'kt'],
  ['sog', 'kt'],
]);

export function openReferences(source: Source, options: TableOptions): Table<string> {
  const sheet = openSheet(source, REFERENCES, options);
  const layout = withDates(layOutPlaces(REFERENCES, headingsOf(sheet), options), sheet, options);
  return new Table(source.file, sheet, REFERENCES.fields, layout, options);
}

export function readReferences(table: Table<string>, hasDefaultAlt: boolean, tell: Tell): TableList {
  table.require('id');
  const readStamp = stampReader(table, table.require('time'), tell);
  const axes = chooseAxes(table, hasDefaultAlt);
  const isGeodetic = axes[0] === 'lat';
  const dim = isGeodetic ? 3 : axes.length;
  checkCustomaryUnits(table);

  const items: Record<string, unknown>[] = [];
  const [rows, unplaced, partial]: Row[][] = [[], [], []];
  for (const row of withoutTotals(table, tell)) {
    const coordinates = axes.map((axis) => table.number(row, axis));
    // Most of what a transponder sends has no position in it.
    if (coordinates.includes(undefined)) {
      unplaced.push(row);
      continue;
    }
    const stamp = readStamp(row);
    if (typeof stamp !== 'object') table.fault(row, 'time', stamp ?? 'has no time');
    const parts = readVelocity(table, row).slice(0, dim);
    const isWhole = !parts.includes(undefined);
    if (!isWhole && parts.some((part) => part !== undefined)) partial.push(row);
    const [lat, lon, alt] = coordinates;
    rows.push(row);
    items.push(
      withoutGaps({
        time: typeof stamp === 'object' ? toSeconds(stamp.picoseconds) : undefined,
        id: table.text(row, 'id', true),
        position: isGeodetic ? withoutGaps({ lat, lon, alt }) : coordinates,
        velocity: isWhole ? parts : undefined,
        ...readUncertainty(table, row, dim),
      }),
    );
  }
  table.throwIfFaulty();
  if (unplaced.length > 0)
    tell(`warning: ${table.file}: left out ${nameRows(unplaced)}, with no position or only part of one.`);
  if (partial.length > 0)
    tell(
      `warning: ${table.file}: the velocity lacks an axis in ${nameRows(partial)}, so it is not used there.`,
    );
  return { items, rows, locate: (index, path) => locatePlaced(table, axes, rows[index], path) };
}

/** A spreadsheet's `Max` comes once, and a target called Max reports again and again. */
function withoutTotals(table: Table<string>, tell: Tell): Row[] {
  const labels = ['id', 'time'].flatMap((name) => table.columns.get(name)?.places ?? []);
  const words = table.rows.map((row) => findSummaryWord(row, labels));
  return table.rows.filter((row, at) => {
    const word = words[at];
    if (!word || words.indexOf(word) !== words.lastIndexOf(word)) return true;
    tell(`warning: ${table.locate(row)}: ${quote(word)} looks like a summary, so it is left out.`);
    return false;
  });
}

/** From its components, or else from a speed over the ground and a course clockwise from north. */
function readVelocity(table: Table<string>, row: Row): (number | undefined)[] {
  const [vx, vy, vz, speed, courseDeg] = ['vx', 'vy', 'vz', 'speed', 'course'].map((name) =>
    table.number(row, name),
  );
  if (vx !== undefined || speed === undefined || courseDeg === undefined) return [vx, vy, vz];
  const course = (courseDeg * Math.PI) / 180;
  return [speed * Math.sin(course), speed * Math.cos(course), vz];
}

function checkCustomaryUnits(table: Table<string>): void {
  const { fields, numeric, units } = table;
  const faults = numeric.flatMap((column) => {
    const { name, heading } = column;
    const usual = CUSTOMARY_UNITS.get(keyOf(heading));
    if (!usual || units.isStated(column)) return [];
    const [ifUsual, ifBase] = [usual, BASE_SYMBOLS[fields[name].quantity]].map((unit) =>
      columnFlag(fields, name, heading, unit),
    );
    return `${nameColumn(column)} has no unit, and is mostly written in ${usual}. If so, give ${ifUsual}; if not, ${ifBase}`;
  });
  table.refuseHeader(...faults);
}
