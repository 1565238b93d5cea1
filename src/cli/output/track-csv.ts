// Tracks as CSV, with every digit.
import type { Position } from '../../api/schemas/position.ts';
import type { Scan } from '../../api/schemas/track-request.ts';
import type { Track, TrackResult } from '../../api/schemas/track-result.ts';
import { axisNames, beliefColumns, type OutputColumn } from './columns.ts';
import { toCsv, writeColumns } from './csv.ts';

/** A track as one report has it. */
export type TimedTrack = Track<Position> & { readonly time: number };

export function toIsoTime(seconds: number): string {
  return new Date(Math.round(1000 * seconds)).toISOString();
}

/** A row for each track of each report. `isDated`: the times count from 1970. */
export function tracksCsv({ reports, receivers }: TrackResult<Position>, isDated: boolean): string {
  const form = receivers[0].mean;
  const axes = axisNames(form);
  const column = (heading: string, read: OutputColumn<TimedTrack>['read']) => ({ heading, read });
  const columns = [
    column('time', ({ time }) => time),
    ...(isDated ? [column('utc', ({ time }) => toIsoTime(time))] : []),
    column('id', ({ id }) => id),
    column('status', ({ status }) => status),
    column('existence', ({ existence }) => existence),
    ...beliefColumns(form),
    ...axes.map((name, axis) => column(`v_${name}`, ({ velocity }) => velocity[axis])),
    ...axes.map((name, axis) =>
      column(`sigma_v_${name}`, ({ velocityCovariance }) => Math.sqrt(velocityCovariance[axis][axis])),
    ),
    column('since', ({ since }) => since),
    column('last_heard', ({ lastHeard }) => lastHeard),
    column('links', ({ links }) => links),
    column('reference', ({ reference }) => reference),
  ];
  return writeColumns(
    columns,
    reports.flatMap(({ time, tracks }) => tracks.map((track) => ({ ...track, time }))),
  );
}

/** A row for each detection. `rows` are theirs in their table, if they came from one. */
export function associationsCsv(
  scans: readonly Scan[],
  { associations = [] }: TrackResult<Position>,
  rows: readonly (readonly { number: number }[])[] | undefined,
): string {
  return toCsv([
    [...(rows ? ['row'] : ['scan', 'detection']), 'time', 'receiver', 'transmitter', 'track'],
    ...associations.flatMap((ids, scan) => {
      const { time, receiver, transmitter } = scans[scan];
      return ids.map((id, at) => [
        ...(rows ? [rows[scan][at].number] : [scan, at]),
        time,
        receiver,
        transmitter,
        id,
      ]);
    }),
  ]);
}
