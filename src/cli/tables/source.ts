// A table's file to its sheet.
import { CommandError, EXIT_FAILED, type Tell } from '../exit.ts';
import { nameInput, readInput } from '../io.ts';
import { assignColumns, type Schema } from './columns.ts';
import { decode } from './decode.ts';
import { findField } from './headings.ts';
import { readJsonLines } from './json-lines.ts';
import { isNumber } from './numbers.ts';
import { findHeader, headingsOf, readSheet, type Sheet, type Top } from './sheet.ts';
import type { TableOptions } from './table.ts';
import { fieldSpelt, findWordy, wordsOf } from './wordy.ts';

export interface Source {
  readonly file: string;
  readonly text: string;
}

export async function readSource(path: string, { encoding }: TableOptions, tell: Tell): Promise<Source> {
  const file = nameInput(path);
  return { file, text: decode(file, await readInput(path), encoding, tell) };
}

/** `namesSensor` knows the headings of a table that has a column for each sensor. */
export function openSheet(
  { file, text }: Source,
  schema: Schema<string>,
  options: TableOptions,
  namesSensor?: (heading: string) => boolean,
): Sheet {
  const records = readJsonLines(file, text);
  if (records) return records;
  const { fields, needs } = schema;
  const named = new Set(
    options.column?.flatMap(({ headings }) => headings.map((name) => name.toLowerCase())),
  );
  const isProper = (heading: string) => named.has(heading.toLowerCase()) || !!findField(fields, heading);
  const isWordy = (heading: string) =>
    isProper(heading) ||
    (/\p{L}/u.test(heading) &&
      !!(
        findWordy(fields, heading) ??
        schema.lastResort?.(heading, new Map()) ??
        fieldSpelt(fields, wordsOf(heading).slice(0, -1))
      ));

  // Strictest first: a row of data has ids in it too, and a title has words.
  let top: Top | undefined;
  for (const isKnown of [isProper, isWordy]) {
    const found = findHeader(text, isKnown);
    if (!found) continue;
    const { columns } = assignColumns(schema, headingsOf(found), options);
    if (needs.every((group) => group.some((name) => columns.has(name)))) return readSheet(file, text, found);
    if (!top || !found.header.cells.some(isNumber)) top = found;
  }
  const wide = namesSensor && findHeader(text, (heading) => isWordy(heading) || namesSensor(heading));
  const cells = wide?.header.cells ?? [];
  const isData = cells.every(isNumber) || cells.some((cell) => isNumber(cell) && !/^\d+$/.test(cell));
  if (!isData && cells.filter((cell) => namesSensor?.(cell)).length > 1) top = wide;
  if (top) return readSheet(file, text, top);
  throw new CommandError(EXIT_FAILED, `${file} ${describeHeaderless(text, schema, !!namesSensor)}.`);
}

function describeHeaderless(text: string, { fields }: Schema<string>, mayBeWide: boolean): string {
  if (text.trim() === '') return 'is empty';
  if (/^\s*[{[]/.test(text))
    return 'looks like JSON, but not like one object a row. A request goes without a flag: echofix solve FILE, or echofix track FILE';
  return (
    `has no header: no row names two of the columns ${Object.keys(fields).join(', ')}${mayBeWide ? ", or two receivers' ids" : ''}, ` +
    'with commas, semicolons or tabs between them. Add one, or name the columns with --column FIELD=HEADING'
  );
}
