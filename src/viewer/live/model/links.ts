// Each link's recent detections, and its health in a word.
import type { Position } from '../../../api/schemas/position.ts';
import type { LinkResult, NetworkStatus, Report, TrackWarning } from '../../../api/schemas/track-result.ts';

export const ECHO_SECONDS = 60;
/** Of one link. A busy one keeps less than `ECHO_SECONDS`. */
const MOST_ECHOES = 1500;
/** A link is silent after this long without a scan, and after `SILENT_GAPS` of its last gap between scans. */
const SILENT_SECONDS = 5;
const SILENT_GAPS = 3;

export interface Echo {
  readonly time: number;
  readonly range: number;
  readonly rangeRate?: number;
  readonly track: string | null;
}

export interface Link {
  readonly key: string;
  readonly name: string;
  readonly result: LinkResult;
  /** The oldest first. */
  readonly echoes: readonly Echo[];
  /** The time of the report by which its count of scans last rose. */
  readonly heardAt: number;
  readonly gapSeconds: number;
}

export function followLinks(
  earlier: readonly Link[],
  report: Report<Position> & NetworkStatus<Position>,
): Link[] {
  const known = new Map(earlier.map((link) => [link.key, link]));
  const fresh = report.links.map((): Echo[] => []);
  for (const { time, link, detections } of report.details?.scans ?? [])
    for (const detection of detections) fresh[link].push({ time, ...detection });

  return report.links.map((result, index) => {
    const { receiver, transmitter, scans } = result;
    const key = JSON.stringify([receiver, transmitter]);
    const before = known.get(key);
    const until = fresh[index][0]?.time ?? report.time;
    const kept = before?.echoes.filter(({ time }) => time > report.time - ECHO_SECONDS && time < until) ?? [];
    const hasScanned = !before || before.result.scans !== scans;
    const gapSeconds = before ? report.time - before.heardAt : 0;
    return {
      key,
      name: transmitter === undefined ? receiver : `${receiver} · ${transmitter}`,
      result,
      echoes: kept.concat(fresh[index]).slice(-MOST_ECHOES),
      heardAt: hasScanned ? report.time : before.heardAt,
      // One outage must not pass for the link's pace, so the gap at most doubles.
      gapSeconds: hasScanned
        ? Math.min(gapSeconds, 2 * (before?.gapSeconds || gapSeconds))
        : before.gapSeconds,
    };
  });
}

/** A warning's `ids` are receivers. Which links of a receiver it means is only in its message. */
function isAbout({ ids, message }: TrackWarning, { receiver, transmitter }: LinkResult): boolean {
  const named = `${JSON.stringify(receiver)} with `;
  return (
    ids.includes(receiver) &&
    (!message.includes(named) || message.includes(named + JSON.stringify(transmitter)))
  );
}

export interface Health {
  readonly level: 'sound' | 'caution' | 'fault';
  readonly word: string;
}

const WARNED: readonly (readonly [TrackWarning['code'], Health])[] = [
  ['link_disagrees', { level: 'fault', word: 'Disagrees' }],
  ['time_jump', { level: 'caution', word: 'Clock jumped' }],
  ['late_scans', { level: 'caution', word: 'Late' }],
  ['understated_noise', { level: 'caution', word: 'Noisy' }],
];

export function healthOf(link: Link, time: number, warnings: readonly TrackWarning[]): Health {
  if (link.result.scans === 0) return { level: 'caution', word: 'No scans yet' };
  if (time - link.heardAt > Math.max(SILENT_SECONDS, SILENT_GAPS * link.gapSeconds))
    return { level: 'fault', word: 'Silent' };
  const warned = WARNED.find(([code]) =>
    warnings.some((warning) => warning.code === code && isAbout(warning, link.result)),
  );
  return warned?.[1] ?? { level: 'sound', word: 'Sending' };
}
