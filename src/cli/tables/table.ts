// A sheet as rows of named fields. What cannot be read is reported by file, row and column.
import { quote } from '../../api/errors.ts';
import { MAX_FIELD_ERRORS } from '../../api/schemas/problem.ts';
import { CommandError, EXIT_FAILED } from '../exit.ts';
import { describeLack, shellWord } from './advice.ts';
import { isSouthOrWest, readAngle } from './angles.ts';
import { CellUnits } from './cell-units.ts';
import { type Column, type ColumnChoices, type Layout, nameColumn } from './columns.ts';
import type { Fields } from './headings.ts';
import { type DecimalName, isNoValue, isNumber, NumberReader } from './numbers.ts';
import { filterRows, findWidthFault } from './rows.ts';
import { headingsOf, nameRow, type Row, type Sheet } from './sheet.ts';
import { inBaseUnit, splitSuffix, type Unit } from './units.ts';

export interface TableOptions extends ColumnChoices {
  readonly encoding?: string;
  readonly decimal?: DecimalName;
  /** Cells that stand for no range, beyond the usual ones. */
  readonly missing?: readonly string[];
  /** Seconds. With it, the times are read as strictly as the other numbers. */
  readonly epochWindow?: number;
  /** The id of the sensor that differences are against. */
  readonly reference?: string;
  /** Seconds to take off each `toa`. */
  readonly fixedDelay?: number;
}

export class Table<Field extends string> {
  readonly file: string;
  readonly fields: Fields<Field>;
  readonly headings: readonly string[];
  /** Those that the filters keep, each at least as wide as the header. */
  readonly rows: readonly Row[];
  /** Those of them that end before a column that is read. */
  readonly shortRows: readonly Row[];
  readonly columns: ReadonlyMap<Field, Column<Field>>;
  /** The columns of numbers, with those of a table that has one for each sensor. */
  readonly numeric: readonly Column<Field>[];
  /** Every field that some column gives. */
  readonly read: ReadonlySet<Field>;
  /** The places of the columns that hold something and are not read. */
  readonly unused: readonly number[];
  readonly numbers: NumberReader;
  readonly units: CellUnits;
  private readonly header: Row;
  private readonly faults = new Set<string>();

  constructor(
    file: string,
    sheet: Sheet,
    fields: Fields<Field>,
    layout: Layout<Field>,
    options: TableOptions,
    more: readonly Column<Field>[] = [],
  ) {
    const { header, delimiter } = sheet;
    this.file = file;
    this.fields = fields;
    this.header = header;
    this.headings = headingsOf(sheet);
    this.columns = layout.columns;
    for (const fault of layout.faults) this.fault(header, undefined, fault);
    this.throwIfFaulty();

    const all = [...layout.columns.values(), ...more];
    this.read = new Set(all.map(({ name }) => name));
    this.numeric = all.filter(({ name }) => fields[name].quantity !== 'text' && !fields[name].isAuxiliary);
    const numeric = this.numeric.flatMap(({ places }) => places);
    const width = this.headings.length;
    for (const row of sheet.above) {
      if (numeric.length > 0 && numeric.every((place) => isNumber(row.cells[place] ?? '')))
        this.fault(row, undefined, `looks like data, but is above the header in ${nameRow(header)}`);
    }
    for (const row of sheet.rows) {
      const fault = findWidthFault(row, header, width, delimiter === ',' ? numeric : []);
      if (fault) this.fault(row, undefined, fault);
    }
    this.throwIfFaulty();

    this.units = new CellUnits(
      fields,
      this.headings,
      sheet.rows,
      all.filter(({ name }) => fields[name].quantity !== 'text'),
      layout.unused,
    );
    const body = this.units.hasRow ? sheet.rows.slice(1) : sheet.rows;
    const kept = filterRows(file, body, this.headings, options.where ?? []);
    const lastRead = Math.max(...numeric);
    this.shortRows = kept.filter(({ cells }) => cells.length <= lastRead);
    this.rows = kept.map((row) =>
      row.cells.length < width
        ? { ...row, cells: this.headings.map((_, place) => row.cells[place] ?? '') }
        : row,
    );
    this.unused = layout.unused.filter(
      (place) => !this.units.reads(place) && (this.headings[place] || body.some(({ cells }) => cells[place])),
    );
    const timed =
      options.epochWindow === undefined ? [] : (layout.columns.get('time' as Field)?.places ?? []);
    const shown = [...numeric, ...timed];
    const cells = body.flatMap(({ cells }) => shown.map((place) => digitsOf(cells[place] ?? '')));
    this.numbers = new NumberReader(cells, delimiter, options.decimal);
  }

  has(name: Field): boolean {
    return this.columns.has(name);
  }

  /** Stops unless there is a column for one of these. */
  require(...names: Field[]): Column<Field> {
    const column = names.map((name) => this.columns.get(name)).find(Boolean);
    if (column) return column;
    const unused = this.unused.map((place) => this.headings[place]);
    this.fault(this.header, undefined, describeLack(this.fields, names, this.headings, unused));
    throw new CommandError(EXIT_FAILED, ...this.faults);
  }

  refuseHeader(...details: string[]): void {
    for (const detail of details) this.fault(this.header, undefined, detail);
    this.throwIfFaulty();
  }

  /** Undefined if there is no such column, or the cell is empty. A required one that is empty is a fault. */
  text(row: Row, name: Field, isRequired = false): string | undefined {
    const parts = this.columns.get(name)?.places.map((place) => row.cells[place]);
    if (parts && !parts.includes('')) return parts.join('/').normalize();
    if (parts && (isRequired || parts.some(Boolean))) this.fault(row, name, 'is empty');
    return undefined;
  }

  /** In metres, seconds or degrees. */
  number(row: Row, name: Field, isRequired = false): number | undefined {
    const column = this.columns.get(name);
    const value = column && this.measure(row, column)?.value;
    if (column && value === undefined && isRequired) {
      const cell = row.cells[column.places[0]];
      this.fault(row, name, cell ? `${quote(cell)} is not a number` : 'is empty');
    }
    return value;
  }

  /** The same, with the unit that it was written in. Undefined if the cell says that there is no value. */
  measure(row: Row, column: Column<Field>): { value: number; unit?: Unit } | undefined {
    const cell = column.places
      .map((place) => row.cells[place])
      .join(' ')
      .trim();
    if (isNoValue(cell)) return undefined;
    const refuse = (detail: string) => (this.fault(row, column, `${quote(cell)} ${detail}`), { value: NaN });
    const { name } = column;
    const isNegative =
      column.places.length === 1 && isSouthOrWest(name, column.heading) && !/[NE]/.test(cell);
    const signed = (value: number) => (isNegative ? 0 - Math.abs(value) : value);
    if ((name === 'lat' || name === 'lon') && (/\s/.test(cell) || !isNumber(cell))) {
      const degrees = readAngle(cell, name as 'lat' | 'lon');
      if (degrees !== undefined)
        return typeof degrees === 'string' ? refuse(degrees) : { value: signed(degrees) };
    }
    const spelt = this.numbers.spell(digitsOf(cell));
    if ('fault' in spelt) {
      const mayBeMiss = (name === 'range' || name === 'toa') && !/[\p{N},]/u.test(cell);
      return refuse(
        spelt.fault + (mayBeMiss ? `; if it stands for a miss, give --missing=${shellWord(cell)}` : ''),
      );
    }
    const unit = this.units.find(row, column);
    return typeof unit === 'string'
      ? refuse(unit)
      : { value: signed(inBaseUnit(Number(spelt.plain), unit)), unit };
  }

  /** Such as `ranges.csv, row 7, column "range_m"`. */
  locate(row: Row, at?: Field | Column): string {
    const column = typeof at === 'string' ? this.columns.get(at) : at;
    return `${this.file}, ${nameRow(row)}${column ? `, ${nameColumn(column)}` : ''}`;
  }

  fault(row: Row, at: Field | Column | undefined, detail: string): void {
    this.faults.add(`${this.locate(row, at)}: ${detail}.`);
    if (this.faults.size === MAX_FIELD_ERRORS) this.throwIfFaulty();
  }

  throwIfFaulty(): void {
    if (this.faults.size > 0) throw new CommandError(EXIT_FAILED, ...this.faults);
  }
}

function digitsOf(cell: string): string {
  return splitSuffix(cell)?.digits ?? cell;
}
