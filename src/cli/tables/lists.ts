// What a table gives the request.
import type { Row } from './sheet.ts';

export interface Location {
  readonly place: string;
  readonly isCell: boolean;
  /** What to call the field if it has no cell. Default: the path's first step. */
  readonly field?: string;
}

/** One of the request's lists, not yet checked, with the way back from its items to their cells. */
export interface TableList {
  readonly items: readonly Record<string, unknown>[];
  /** One for each item. */
  readonly rows: readonly Row[];
  /** Names the cell behind a path into an item, such as `position/1`, or the row if no one cell is. */
  locate(index: number, path: readonly string[]): Location;
}

export type ListName =
  'receivers' | 'transmitters' | 'targets' | 'measurements' | 'scans' | 'references' | 'links';
export type TableLists = Partial<Record<ListName, TableList>>;

/** An empty cell is a key left out. */
export function withoutGaps(item: Record<string, unknown>): Record<string, unknown> {
  const filled: Record<string, unknown> = {};
  for (const key in item) if (item[key] !== undefined) filled[key] = item[key];
  return filled;
}
