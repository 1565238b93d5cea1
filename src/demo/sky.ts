// The demo's scene: simulated aircraft over the Strait of Dover, and invented receivers on both shores.
import { type ScanStream, streamScans } from '../api/simulate-scans.ts';
import type { Geodetic } from '../api/schemas/position.ts';

const place = (id: string, lat: number, lon: number, alt: number) => ({ id, position: { lat, lon, alt } });

/** The same flights each time, from `startTime` on and without end. */
export function demoSky(startTime: number): ScanStream<Geodetic> {
  return streamScans({
    seed: 3,
    startTime,
    seconds: 1e9,
    centre: { lat: 51.02, lon: 1.42, alt: 0 },
    halfWidth: 42e3,
    receivers: [
      place('Deal', 51.21, 1.36, 70),
      place('Lydd', 50.96, 0.9, 55),
      place('Calais', 50.92, 1.86, 60),
      place('Wissant', 50.86, 1.66, 130),
    ],
    transmitters: [place('Dover', 51.12, 1.25, 410), place('Boulogne', 50.72, 1.66, 340)],
    transmittersHeard: 2,
    targets: 12,
    referenceShare: 0.7,
    rangeKind: 'excess',
    rangeSigma: 20,
    rangeRateSigma: 0.5,
    probability: 0.7,
    clutterPerLink: 2,
    maxRange: 100e3,
    minRangeRate: 15,
    // The receivers are not quite where they say, so there is something to calibrate.
    receiverSigma: 200,
    biasSigma: 40,
  });
}
