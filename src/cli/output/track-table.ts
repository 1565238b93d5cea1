// A run of tracking for a person to read: each track as last reported, then the sensors and the links.
import { listSolutions, type NodeSolution } from '../../api/formats/solutions.ts';
import { followTracks, type TrackHistory } from '../../api/formats/track-histories.ts';
import type { Position } from '../../api/schemas/position.ts';
import type { LinkResult, TrackResult } from '../../api/schemas/track-result.ts';
import { BIAS_COLUMNS, beliefColumns, column, type OutputColumn } from './columns.ts';
import { alignColumns, decimalsFor } from './text-table.ts';
import { toIsoTime } from './track-csv.ts';

type Summary = TrackHistory['latest'] & Pick<TrackHistory, 'times'>;

export function trackTable(result: TrackResult<Position>, isDated: boolean): string {
  const { reports, receivers, transmitters, links, summary } = result;
  const form = receivers[0].mean;
  const tracks = followTracks(reports).map(({ latest, times }) => ({ ...latest, times }));
  const sensors = listSolutions({ targets: [], receivers, transmitters });
  const refined = sensors.filter(({ ellipse, bias }) => ellipse?.semiMajor || bias);
  const offsets = [...refined, ...links].map(({ bias }) => ({
    covariance: bias ? [[bias.sigma ** 2]] : null,
  }));
  const metres = decimalsFor([...tracks, ...refined, ...offsets]);
  const late = summary.lateScans > 0 ? `, late scans ${summary.lateScans}` : '';
  const parts = [
    tracks.length > 0 ? alignColumns(trackColumns(form, tracks, isDated), tracks, metres) : ['No tracks.'],
    refined.length > 0 ? alignColumns(sensorColumns(form, refined), refined, metres) : [],
    alignColumns(linkColumns(links), links, metres),
    [
      'Metres, seconds and degrees; 95% ellipses; each track as last reported. ' +
        `Tracks ${summary.tracks}, reports ${reports.length}, scans ${summary.scans}${late}, detections ${summary.detections}.`,
    ],
  ];
  return `${parts.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n')}\n`;
}

function trackColumns(form: Position, tracks: readonly Summary[], isDated: boolean): OutputColumn<Summary>[] {
  const timeText = (seconds: number) =>
    isDated ? toIsoTime(seconds).replace('.000', '') : +seconds.toFixed(6);
  const climb = column<Summary>('climb', 'metres', ({ velocity }) => velocity[2]);
  return [
    column('id', 'text', ({ id }) => id),
    ...ifFilled(tracks, [column<Summary>('reference', 'text', ({ reference }) => reference)]),
    column('first', 'text', ({ times }) => timeText(times[0])),
    column('last', 'text', ({ times }) => timeText(times[times.length - 1])),
    column('status', 'text', ({ status }) => status),
    column('existence', 'share', ({ existence }) => existence),
    column('links', 'count', ({ links }) => links),
    ...beliefColumns(form).filter(
      ({ heading }) => !/^(sigma_(x|y|east|north)|orientation_deg)$/.test(heading),
    ),
    column('speed', 'metres', ({ velocity: [east, north] }) => Math.hypot(east, north)),
    // Clockwise from north, which is y.
    column(
      'course_deg',
      'count',
      ({ velocity: [east, north] }) => Math.round((Math.atan2(east, north) * 180) / Math.PI + 360) % 360,
    ),
    ...ifFilled(tracks, [climb]),
  ];
}

function sensorColumns(form: Position, sensors: readonly NodeSolution[]): OutputColumn<NodeSolution>[] {
  return [
    column('role', 'text', ({ role }) => role),
    column('id', 'text', ({ id }) => id),
    ...beliefColumns(form),
    ...ifFilled(sensors, BIAS_COLUMNS),
  ];
}

function linkColumns(links: readonly LinkResult[]): OutputColumn<LinkResult>[] {
  return ifFilled<LinkResult>(links, [
    column('receiver', 'text', ({ receiver }) => receiver),
    column('transmitter', 'text', ({ transmitter }) => transmitter),
    column('scans', 'count', ({ scans }) => scans),
    column('heard_share', 'share', ({ heardShare }) => heardShare ?? undefined),
    column('clutter_per_scan', 'share', ({ clutterPerScan }) => clutterPerScan ?? undefined),
    column('noise_scale', 'share', ({ noiseScale }) => noiseScale ?? undefined),
    ...BIAS_COLUMNS,
    column('clock', 'seconds', ({ clock }) => clock?.mean),
    column('clock_sigma', 'seconds', ({ clock }) => clock?.sigma),
  ]);
}

function ifFilled<Item>(
  items: readonly Item[],
  columns: readonly OutputColumn<Item>[],
): OutputColumn<Item>[] {
  return columns.filter(({ read }) => items.some((item) => read(item) !== undefined));
}
