// The table of links: one a row, with what is known of each.
import type { Tell } from '../exit.ts';
import { assignColumns, type Schema } from './columns.ts';
import { sought } from './headings.ts';
import { type TableList, withoutGaps } from './lists.ts';
import { MEASUREMENT_FIELDS } from './measurement-fields.ts';
import { headingsOf } from './sheet.ts';
import { openSheet, type Source } from './source.ts';
import { withoutSummaries } from './summaries.ts';
import { Table, type TableOptions } from './table.ts';

const SETTINGS = {
  frequency: sought('frequency', '', 'freq fc carrier', 'carrier centre center'),
  maxRange: sought('length', 'range_max', 'reach'),
  minRangeRate: sought('speed', 'range_rate_min', 'min_rate'),
  maxRangeRate: sought('speed', 'range_rate_max', 'max_rate'),
  biasSigma: { ...sought('length', 'sigma_bias link_bias_sigma'), flagName: 'link_bias_sigma' },
  timeSigma: sought('time', 'sigma_time clock_sigma link_time_sigma'),
  probability: sought('number', 'detection_probability', 'pd'),
  clutterPerLink: sought('number', 'clutter clutter_per_scan'),
};

const LINKS: Schema<string> = {
  fields: {
    receiver: MEASUREMENT_FIELDS.receiver,
    transmitter: { ...MEASUREMENT_FIELDS.transmitter, isSought: true },
    ...SETTINGS,
  },
  needs: [['receiver']],
};

export function openLinks(source: Source, options: TableOptions): Table<string> {
  const sheet = openSheet(source, LINKS, options);
  return new Table(
    source.file,
    sheet,
    LINKS.fields,
    assignColumns(LINKS, headingsOf(sheet), options),
    options,
  );
}

export function readLinks(table: Table<string>, receivers: ReadonlySet<string>, tell: Tell): TableList {
  table.require('receiver');
  const rows = withoutSummaries(table, receivers, tell);
  const items = rows.map((row) =>
    withoutGaps({
      receiver: table.text(row, 'receiver', true),
      transmitter: table.text(row, 'transmitter'),
      ...Object.fromEntries(Object.keys(SETTINGS).map((name) => [name, table.number(row, name)])),
    }),
  );
  table.throwIfFaulty();
  return {
    items,
    rows,
    locate: (index, [key]) => ({ place: table.locate(rows[index], key), isCell: table.has(key) }),
  };
}
