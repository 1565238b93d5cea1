// A CSV file as rows of named fields. What cannot be read is reported by file, row and column.
import { quote } from '../../api/errors.ts';
import { MAX_FIELD_ERRORS } from '../../api/schemas/problem.ts';
import { CommandError, EXIT_FAILED, type Tell } from '../exit.ts';
import { assignColumns, type Column, type ColumnChoices } from './columns.ts';
import { decode } from './decode.ts';
import { type Fields, findField } from './headings.ts';
import { type DecimalName, isNumber, NumberReader } from './numbers.ts';
import { filterRows, findWidthFault } from './rows.ts';
import { nameRow, readSheet, type Row } from './sheet.ts';

export interface TableOptions extends ColumnChoices {
  readonly encoding?: string;
  readonly decimal?: DecimalName;
}

export class Table<Field extends string> {
  readonly file: string;
  readonly fields: Fields<Field>;
  readonly headings: readonly string[];
  /** Those that the filters keep. */
  readonly rows: readonly Row[];
  private readonly header: Row;
  private readonly columns: ReadonlyMap<Field, Column>;
  private readonly numbers: NumberReader;
  private readonly faults: string[] = [];

  constructor(file: string, bytes: Buffer, fields: Fields<Field>, options: TableOptions, tell: Tell) {
    const named = new Set(
      options.column?.flatMap(({ headings }) => headings.map((name) => name.toLowerCase())),
    );
    const isKnown = (heading: string) => named.has(heading.toLowerCase()) || !!findField(fields, heading);
    const text = decode(file, bytes, options.encoding, tell);
    const sheet = readSheet(file, text, isKnown);
    if (!sheet) throw new CommandError(EXIT_FAILED, `${file} ${describeHeaderless(text, fields)}.`);
    this.file = file;
    this.fields = fields;
    this.header = sheet.header;
    this.headings = sheet.header.cells.slice(0, sheet.header.cells.findLastIndex(Boolean) + 1);

    const { columns, unused, faults } = assignColumns(fields, this.headings, options);
    this.columns = columns;
    for (const fault of faults) this.fault(sheet.header, undefined, fault);
    this.throwIfFaulty();
    for (const place of unused) {
      const heading = this.headings[place];
      if (heading) tell(`${file}: column ${quote(heading)} is not used.`);
      else if (sheet.rows.some(({ cells }) => cells[place]))
        tell(`${file}: column ${place + 1} has no heading, and is not used.`);
    }

    const numeric = [...columns].flatMap(([name, { places }]) =>
      fields[name].quantity === 'text' ? [] : places,
    );
    for (const row of sheet.above) {
      if (numeric.length > 0 && numeric.every((place) => isNumber(row.cells[place] ?? '')))
        this.fault(row, undefined, `looks like data, but is above the header in ${nameRow(sheet.header)}`);
    }
    for (const row of sheet.rows) {
      const fault = findWidthFault(
        row,
        sheet.header,
        this.headings.length,
        sheet.delimiter === ',' ? numeric : [],
      );
      if (fault) this.fault(row, undefined, fault);
    }
    this.throwIfFaulty();
    this.rows = filterRows(file, sheet.rows, this.headings, options.where ?? []);
    const cells = sheet.rows.flatMap((row) => numeric.map((place) => row.cells[place]));
    this.numbers = new NumberReader(cells, sheet.delimiter, options.decimal);
  }

  has(name: Field): boolean {
    return this.columns.has(name);
  }

  /** Stops unless there is a column for one of these. */
  require(...names: Field[]): void {
    if (names.some((name) => this.has(name))) return;
    const [wanted, present] = [names.join(' or '), this.headings.map(quote).join(', ')];
    this.refuseHeader(
      `has no column for ${wanted}, only ${present}; name one with --column ${names[0]}=HEADING`,
    );
  }

  refuseHeader(detail: string): void {
    this.fault(this.header, undefined, detail);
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
    const cell = this.text(row, name, isRequired);
    if (cell === undefined) return undefined;
    const value = this.numbers.read(cell);
    const { times = 1, over = 1 } = this.columns.get(name)?.unit ?? {};
    if (typeof value === 'number') return (value * times) / over;
    this.fault(row, name, `${quote(cell)} ${value}`);
    return NaN;
  }

  /** Such as `ranges.csv, row 7, column "range_m"`. */
  locate(row: Row, name?: Field): string {
    const column = name && this.columns.get(name);
    return `${this.file}, ${nameRow(row)}${column ? `, column ${quote(column.heading)}` : ''}`;
  }

  fault(row: Row, name: Field | undefined, detail: string): void {
    this.faults.push(`${this.locate(row, name)}: ${detail}.`);
    if (this.faults.length === MAX_FIELD_ERRORS) this.throwIfFaulty();
  }

  throwIfFaulty(): void {
    if (this.faults.length > 0) throw new CommandError(EXIT_FAILED, ...this.faults);
  }
}

function describeHeaderless(text: string, fields: Fields<string>): string {
  if (text.trim() === '') return 'is empty';
  if (/^\s*[{[]/.test(text)) return 'looks like JSON, which goes without a flag: echofix solve FILE';
  return (
    `has no header: no row names two of the columns ${Object.keys(fields).join(', ')}, with commas, ` +
    'semicolons or tabs between them. Add one, or name the columns with --column FIELD=HEADING'
  );
}
