// A program that tracks with the library. It is only compiled.
import {
  type Calibration,
  createTracker,
  type Geodetic,
  localize,
  type LocalizeRequest,
  type Report,
  type Scan,
  track,
  type Tracker,
  type TrackerState,
  type TrackNetwork,
  type TrackRequest,
  type TrackWarning,
} from 'echofix';

export function followsTheForm(flat: TrackRequest, earth: TrackRequest<Geodetic>): number[] {
  const [onPlane] = track(flat).reports[0].tracks;
  const [onEarth] = track(earth).reports[0].tracks;
  // @ts-expect-error: a Cartesian position has no latitude
  console.log(onPlane.mean.lat);
  return [onPlane.mean[0], onEarth.mean.lat, onEarth.velocity[2], track(earth).receivers[0].mean.alt];
}

export function handsBack(request: TrackRequest, fixes: LocalizeRequest): Calibration | undefined {
  const { state, calibration } = track({ ...request, include: ['state', 'calibration'] });
  track({ ...request, state, calibration: localize({ ...fixes, calibration }).calibration });
  return calibration;
}

export function streams(network: TrackNetwork<Geodetic>, scan: Scan, state?: TrackerState): TrackWarning[] {
  const tracker: Tracker<Geodetic> = createTracker({ ...network, state }, { limits: { tracks: 10 } });
  const reports: Report<Geodetic>[] = tracker.push(scan);
  tracker.push({ time: '2027-01-01T00:00:00Z', receiver: 1, detections: [{ range: null, doppler: null }] });
  tracker.deliver({ scans: [scan] }, (report) => reports.push(report));
  // @ts-expect-error: a scan has a time
  tracker.push({ receiver: 'r', detections: [] });
  return tracker.status().warnings.filter(({ code }) => code === 'late_scans');
}

export function writesARequest(): (string | null)[][] | undefined {
  const receivers = [{ id: 'r', position: [0, 0] }];
  // @ts-expect-error: there is no such preset
  track({ receivers, scans: [], motion: 'rocket' });
  // @ts-expect-error: `scans` is required
  track({ receivers });
  return track({ receivers, scans: [], motion: { preset: 'drone', speed: 20 }, maxDelay: null }).associations;
}
