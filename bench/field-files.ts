// Reads the measured data that the benchmarks are pointed at.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';

export const readTable = (folder, name) =>
  parse(readFileSync(join(folder, name)), { columns: true, bom: true });

const pointOf = (row) => [+row.x_m, +row.y_m, +row.z_m];

/** Each Lund flight as one request with the anchors trusted, and the true place of each epoch that has one. */
export function readFlights(folder) {
  const [sensors, measurements, truth] = ['sensors', 'measurements', 'truth'].map((name) =>
    readTable(folder, `${name}.csv`),
  );
  return [...new Set(sensors.map(({ flight }) => flight))].map((name) => {
    const own = (rows) => rows.filter(({ flight }) => flight === name);
    const request = {
      rangeKind: 'direct',
      rangeSigma: 0.12,
      receivers: own(sensors).map((row) => ({ id: row.id, position: pointOf(row) })),
      measurements: own(measurements).map((row) => ({
        target: row.epoch,
        receiver: row.sensor,
        range: +row.range_m,
      })),
    };
    const scored = own(truth).filter((row) => row.source_ok_flag === '1');
    return { name, request, truth: new Map(scored.map((row) => [row.epoch, pointOf(row)])) };
  });
}
