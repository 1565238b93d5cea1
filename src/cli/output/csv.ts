// Results as CSV, with every digit.
import { stringify } from 'csv-stringify/sync';
import { listSolutions } from '../../api/formats/solutions.ts';
import type { Position } from '../../api/schemas/position.ts';
import type { AnyMeasurement, AnyRequest } from '../../api/schemas/request.ts';
import type { AnyResult } from '../../api/schemas/result.ts';
import type { UnlabelledResult } from '../../api/schemas/unlabelled.ts';
import { columnsFor, type OutputColumn } from './columns.ts';

type Cell = string | number | boolean | null | undefined | { readonly numeral: string };

/** What a spreadsheet would run as a formula. Some trim a cell first, or take the full-width signs too. */
const FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

export function solutionsCsv(result: AnyResult, request: AnyRequest): string {
  const solutions = listSolutions(result);
  return writeColumns(columnsFor(solutions, 'clutter' in result, request), solutions);
}

export function writeColumns<Item>(
  columns: readonly Omit<OutputColumn<Item>, 'kind'>[],
  items: readonly Item[],
): string {
  return toCsv([
    columns.map(({ heading }) => heading),
    ...items.map((item) =>
      columns.map(({ read, isNumeral }) => {
        const value = read(item);
        return isNumeral && typeof value === 'string' ? { numeral: value } : value;
      }),
    ),
  ]);
}

/** `rows` are the measurements' rows in their table, if they came from one, and `stamps` their times, if those were read. */
export function residualsCsv(
  measurements: readonly AnyMeasurement[],
  result: AnyResult | UnlabelledResult<Position>,
  rows: readonly number[] | undefined,
  stamps: readonly { text: string }[] | undefined,
): string {
  const targets: Cell[] = measurements.map(({ target }) => ('clutter' in result ? undefined : target));
  for (const found of 'clutter' in result ? result.targets : [])
    for (const index of found.measurements) targets[index] = found.id;
  return toCsv([
    [
      rows ? 'row' : 'index',
      'target',
      'receiver',
      'transmitter',
      'residual',
      'normalized',
      'outlier',
      ...(stamps ? ['time'] : []),
    ],
    ...(result.residuals ?? []).map(({ residual, normalized, outlier }, index) => {
      const { receiver, transmitter } = measurements[index];
      const time = stamps ? [stamps[index].text] : [];
      return [
        rows?.[index] ?? index,
        targets[index],
        receiver,
        transmitter,
        residual,
        normalized,
        outlier,
        ...time,
      ];
    }),
  ]);
}

export function toCsv(rows: Cell[][]): string {
  return stringify(rows, {
    // Only text is escaped, so a negative number stays a number.
    cast: {
      string: (text) => (FORMULA.test(text) ? `'${text}` : text),
      boolean: String,
      object: ({ numeral }) => String(numeral),
    },
    // A spreadsheet that splits at semicolons or tabs must not find a formula in the middle of an id.
    quoted_match: /[;\t\r\n]/,
  });
}
