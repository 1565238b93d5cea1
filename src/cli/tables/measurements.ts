// The table of ranges: one measurement a row.
import { field } from './headings.ts';
import { type TableList, withoutGaps } from './lists.ts';
import type { Table } from './table.ts';

export const MEASUREMENT_FIELDS = {
  target: field('text', 'target_id tag tag_id epoch frame'),
  receiver: field('text', 'receiver_id rx rx_id sensor sensor_id anchor anchor_id station'),
  transmitter: field('text', 'transmitter_id tx tx_id'),
  range: field('length', 'distance dist'),
  toa: field('time', 'time_of_arrival tof time_of_flight delay'),
  sigma: field('length', 'range_sigma sigma_range std stddev range_std'),
  toaSigma: field('time', 'sigma_toa toa_std'),
  kind: field('text', 'range_kind'),
};

type Field = keyof typeof MEASUREMENT_FIELDS;

/** Among detections, a row need not name its target. */
export function readMeasurements(table: Table<Field>, areDetections: boolean): TableList {
  if (!areDetections) table.require('target');
  table.require('receiver');
  table.require('range', 'toa');
  const items = table.rows.map((row) =>
    withoutGaps({
      target: table.text(row, 'target', !areDetections),
      receiver: table.text(row, 'receiver', true),
      transmitter: table.text(row, 'transmitter'),
      range: table.number(row, 'range', !table.has('toa')),
      toa: table.number(row, 'toa', !table.has('range')),
      sigma: table.number(row, 'sigma'),
      toaSigma: table.number(row, 'toaSigma'),
      kind: table.text(row, 'kind')?.toLowerCase(),
    }),
  );
  table.throwIfFaulty();
  return {
    items,
    rows: table.rows,
    locate: (row, [key]) => ({ place: table.locate(row, key as Field), isCell: table.has(key as Field) }),
  };
}
