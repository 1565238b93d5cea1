// Instants of the tracking benchmarks' scenes as unlabelled requests: one scan of each link, with its ranges only.
import { simulateScans } from '../src/api/simulate-scans.ts';
import { SCENES } from './tracking/scenes.ts';

export function drawInstant(name, seed) {
  const { request } = simulateScans({ ...SCENES[name], seed, seconds: 5 });
  const { receivers, transmitters, rangeKind, rangeSigma, region, detection, scans } = request;
  const links = detection.links.map(({ receiver, transmitter }) => ({ receiver, transmitter }));
  const measurements = links.flatMap((link) =>
    scans
      .find(({ receiver, transmitter }) => receiver === link.receiver && transmitter === link.transmitter)
      .detections.map(({ range }) => ({ ...link, range })),
  );
  const { probability, clutterPerLink } = detection;
  return {
    receivers,
    transmitters,
    rangeKind,
    rangeSigma,
    region,
    detection: { probability, clutterPerLink, links },
    measurements,
  };
}
