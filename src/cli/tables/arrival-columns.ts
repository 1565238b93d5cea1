// The columns that only a table of arrivals, differences or round trips has.
import { isDateTime } from './arrivals.ts';
import { type Column, type Layout, placeOf, type Schema } from './columns.ts';
import { isRange, isRangeNoise, type RangeFields } from './measurement-fields.ts';
import { findSensed } from './senses.ts';
import type { Sheet } from './sheet.ts';
import type { TableOptions } from './table.ts';
import type { WideColumn } from './wide.ts';

/** A `tdoa` or a `twt` is read only where there is no plain range, and its sigma only beside it. */
export function sensedFinder(fields: RangeFields): Schema<string>['lastResort'] {
  return (heading, columns) => {
    const value = columns.get('range') ?? columns.get('toa');
    const name = findSensed(fields, heading, value && (value.name === 'toa' ? 's' : 'm'));
    if (!value) return isRange(name) ? name : undefined;
    const lacksNoise = ![...columns.keys()].some(isRangeNoise);
    return name && isRangeNoise(name) && lacksNoise && (value.sense || /arrival/i.test(heading))
      ? name
      : undefined;
  };
}

/** A receiver's column of dates or times of day holds no lengths. */
export function withClockCells(column: WideColumn, { rows }: Sheet): WideColumn {
  const [place] = column.places;
  const cell = rows.find(({ cells }) => /\d/.test(cells[place] ?? ''))?.cells[place] ?? '';
  const isClock = column.name === 'range' && !column.isNamed && !column.unit && isDateTime(cell);
  return isClock ? { ...column, name: 'toa', isGuessed: false } : column;
}

/** Beside anything but differences, a column `ref` means something else. */
export function withoutIdleReference(
  layout: Layout<string>,
  read: readonly Column[],
  options: TableOptions,
): Layout<string> {
  const column = layout.columns.get('reference');
  const areDifferences =
    options.reference !== undefined ||
    read.some(({ name, sense }) => isRange(name) && sense === 'difference');
  if (!column || column.isNamed || areDifferences) return layout;
  const columns = new Map([...layout.columns].filter(([name]) => name !== 'reference'));
  const isFiltered = options.where?.some(({ heading }) => placeOf([column.heading], heading) === 0);
  return { ...layout, columns, unused: [...layout.unused, ...(isFiltered ? [] : column.places)] };
}
