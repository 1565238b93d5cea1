// All that a tracker knows, as plain data. Links, sensors and the cluster's columns go by name, since the next
// request may add or drop some.
import type { Pair } from '../link-check.ts';
import type { LinkRecord } from '../links/link-record.ts';
import type { Tracklet } from '../links/tracklet.ts';
import type { Information } from '../model/cluster.ts';
import type { Reference, Scan } from '../model/network.ts';
import type { Schedule } from '../schedule.ts';
import type { Tracker } from '../tracker.ts';
import type { Track } from '../tracks/track.ts';

export interface Snapshot {
  readonly time: number;
  readonly lastSerial: number;
  readonly lastNumber: number;
  readonly scansInRound: number;
  readonly commonFactor: number;
  readonly links: { key: string; record: LinkRecord; tracklets: Tracklet[]; pairs: Pair[] }[];
  readonly tracks: Track[];
  readonly claims: [number, number][];
  readonly recentReferences: Reference[];
  readonly referenceTimes: [string, number][];
  readonly calibration: {
    sensors: { key: string; place: Float64Array }[];
    columns: string[];
    priorVariances: Float64Array;
    mean: Float64Array;
    closed: Information;
    all: Information;
    beganAt: number;
    dueAt: number;
  };
  readonly schedule: {
    scans: Scan[];
    doubted: Scan[];
    references: Reference[];
    newest: number;
    horizon: number;
    releasedUntil: number;
    reportedUntil: number;
  };
}

/** Shares the tracker's own arrays, so it must be written out before the tracker goes on. */
export function takeSnapshot(
  { context, calibrator, references, linkCheck, reporter, lastSerial, scansInRound }: Tracker,
  schedule: Schedule,
): Snapshot {
  const { network, cluster, listeners, time, tracks, claims } = context;
  const { closed, all, beganAt, dueAt } = calibrator;
  const { scans, doubted, newest, horizon, releasedUntil, reportedUntil } = schedule;
  return {
    time,
    lastSerial,
    lastNumber: reporter.lastNumber,
    scansInRound,
    commonFactor: context.commonFactor,
    links: listeners.map(({ link, record, tracklets }, index) => ({
      key: link.key,
      record,
      tracklets,
      pairs: linkCheck.pairs[index],
    })),
    tracks,
    claims: [...claims],
    recentReferences: [...linkCheck.references.values()],
    referenceTimes: [...references.latest],
    calibration: {
      sensors: network.sensors.map(({ key, position, biasMetres }) => ({
        key,
        place: Float64Array.of(...position, biasMetres),
      })),
      columns: [...network.prior.keys],
      priorVariances: cluster.mean.map((_, column) => cluster.priorVarianceOf(column)),
      mean: cluster.mean,
      closed,
      all,
      beganAt,
      dueAt,
    },
    schedule: {
      scans,
      doubted,
      references: schedule.references,
      newest,
      horizon,
      releasedUntil,
      reportedUntil,
    },
  };
}
