// A Lund flight as one labelled target of the tracker. The files have epochs but no times, so a rate is assumed.
import { track } from '../src/index.ts';

const GRAVITY = 9.81;
/** The truth's second difference is taken over this many epochs each way, which averages its jitter. */
const DIFFERENCE_EPOCHS = 3;

/** A quadcopter cannot fall faster than gravity pulls it, and that bounds the number of epochs a second. */
export function greatestEpochRate({ truth }) {
  const falls = [...truth].map(([epoch, [, , z]]) => {
    const [before, after] = [-1, 1].map((side) => truth.get(String(+epoch + side * DIFFERENCE_EPOCHS)));
    return before && after ? (2 * z - before[2] - after[2]) / DIFFERENCE_EPOCHS ** 2 : 0;
  });
  return Math.sqrt(GRAVITY / Math.max(...falls));
}

/** The track at each epoch, from that epoch's ranges and the earlier ones, in the shape of a solve's targets. */
export function trackFlight({ request: { measurements, ...network } }, epochsPerSecond, biasSigma) {
  const reportEvery = 1 / epochsPerSecond;
  const scans = measurements.map(({ target: epoch, receiver, range }) => ({
    // A little early, so that rounding cannot put an epoch's ranges after its report.
    time: (epoch - 1e-3) * reportEvery,
    receiver,
    detections: [{ target: 'drone', range }],
  }));
  // A report is due only once a scan has passed it.
  scans.push({ ...scans.at(-1), time: scans.at(-1).time + reportEvery, detections: [] });
  const links = network.receivers.map(({ id }) => ({ receiver: id, biasSigma }));
  const { reports } = track({ ...network, motion: 'drone', detection: { links }, reportEvery, scans });
  return reports.flatMap(({ time, tracks }) =>
    tracks.map((one) => ({ ...one, id: String(Math.round(time * epochsPerSecond)), alternatives: [] })),
  );
}
