// The `tracking` preset: simulated scans go to the service's own /ws/track, and its reports come back.
import { type ScanStream, streamScans } from '../../../api/simulate-scans.ts';
import type { Geodetic, Position } from '../../../api/schemas/position.ts';
import type { TrackClientFrame, TrackServerFrame } from '../../../api/schemas/track-frames.ts';
import { ServiceSocket } from '../../client/socket.ts';
import { noteRefusal } from '../../state/refusals.ts';
import { receiveReport } from './store.ts';

/** Sent at once, so that the first picture has tracks and trails. */
const HEAD_START_SECONDS = 45;
const STEP_SECONDS = 1;
/** Steps wait while the tracker is this far behind. */
const MOST_UNANSWERED_SECONDS = 10;

const site = (id: string, lat: number, lon: number, alt: number) => ({ id, position: { lat, lon, alt } });

/** About the Solent, whose coast gives a sense of scale. */
const SCENE = {
  centre: { lat: 50.8, lon: -1.25, alt: 0 },
  receivers: [
    site('Lymington', 50.76, -1.56, 70),
    site('Romsey', 50.99, -1.49, 90),
    site('Petersfield', 51, -0.95, 140),
    site('Selsey', 50.74, -0.8, 60),
    site('Ventnor', 50.6, -1.21, 230),
  ],
  transmitters: [site('West', 50.68, -1.37, 330), site('East', 50.86, -1.07, 260)],
  transmittersHeard: 1,
  rangeKind: 'excess' as const,
  seed: 3,
  seconds: 1e9,
  targets: 14,
  halfWidth: 45_000,
  clutterPerLink: 2,
  minRangeRate: 5,
  receiverSigma: 150,
  referenceShare: 0.75,
};

export function startSimulation(): void {
  let timer: number | undefined;
  let reportedTime = 0;
  const send = (frame: TrackClientFrame<Geodetic>) => socket.send(JSON.stringify(frame));

  function sendScans({ scans }: ScanStream<Geodetic>, untilTime: number): void {
    const steps = [];
    for (let step = scans.next(); !step.done; step = scans.next()) {
      steps.push(step.value);
      if (Number(step.value.scan.time) >= untilTime) break;
    }
    const references = steps
      .flatMap((step) => step.references)
      .map((reference) => ({ ...reference, id: `SIM${100 + Number(String(reference.id).slice(1))}` }));
    send({ type: 'scans', scans: steps.map(({ scan }) => scan), references });
  }

  // A tracker lives as long as its socket, so each connection begins the scene again.
  function begin(): void {
    let time = (reportedTime = Math.floor(Date.now() / 1000));
    const stream = streamScans({ ...SCENE, startTime: time - HEAD_START_SECONDS });
    send({ type: 'open', network: { ...stream.network, include: ['details'] } });
    sendScans(stream, time);
    timer = setInterval(() => {
      if (time - reportedTime < MOST_UNANSWERED_SECONDS) sendScans(stream, (time += STEP_SECONDS));
    }, 1000 * STEP_SECONDS);
  }

  const socket = new ServiceSocket<TrackServerFrame<Position>>('ws/track', {
    onOpen: begin,
    onClose: () => clearInterval(timer),
    onFrame(frame) {
      if (frame.type === 'error') noteRefusal(frame.error);
      if (frame.type !== 'report') return;
      reportedTime = frame.time;
      receiveReport(frame);
    },
  });
}
