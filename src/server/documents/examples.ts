// A body for each POST route, which "Try it out" sends as it is, and the frames of a tracking client.
import type { BoundRequest } from '../../api/schemas/bound.ts';
import type { BoundMapRequest } from '../../api/schemas/bound-map.ts';
import type { SimulateRequest } from '../../api/schemas/simulate.ts';
import type { LocalizeRequest } from '../../api/schemas/request.ts';
import type { Scan, TrackNetwork } from '../../api/schemas/track-request.ts';
import type { UnlabelledRequest } from '../../api/schemas/unlabelled.ts';

const receivers = [
  { id: 'r1', position: [10, 40], sigma: 3 },
  { id: 'r2', position: [50, 70], sigma: 3 },
  { id: 'r3', position: [40, 10], sigma: 3 },
];

const localize: LocalizeRequest = {
  receivers,
  rangeSigma: 1,
  measurements: [
    { target: 't1', receiver: 'r1', range: 70.4 },
    { target: 't1', receiver: 'r2', range: 85.7 },
    { target: 't1', receiver: 'r3', range: 81.9 },
  ],
};

const trilateration: LocalizeRequest = {
  receivers: [
    { id: 'a1', position: [0, 0] },
    { id: 'a2', position: [12, 0] },
    { id: 'a3', position: [0, 9] },
  ],
  rangeKind: 'direct',
  rangeSigma: 0.1,
  measurements: [
    { target: 'tag', receiver: 'a1', range: 5.04 },
    { target: 'tag', receiver: 'a2', range: 8.49 },
    { target: 'tag', receiver: 'a3', range: 7.25 },
  ],
};

const unlabelled: UnlabelledRequest = {
  receivers: [...receivers, { id: 'r4', position: [70, 50] }].map((receiver) => ({
    ...receiver,
    sigma: 0.3,
  })),
  rangeSigma: 0.3,
  region: { min: [0, 0], max: [100, 100] },
  detection: { probability: 0.9, clutterPerLink: 0.5 },
  measurements: [
    { receiver: 'r1', range: 70.2 },
    { receiver: 'r2', range: 85.9 },
    { receiver: 'r2', range: 151.3 },
    { receiver: 'r3', range: 81.7 },
    { receiver: 'r4', range: 91.1 },
  ],
};

const masts = [
  { id: 'north', position: [0, 900] },
  { id: 'east', position: [900, 0] },
  { id: 'south', position: [100, -800] },
  { id: 'west', position: [-800, 200] },
];

const network: TrackNetwork = {
  receivers: masts,
  rangeKind: 'direct',
  rangeSigma: 2,
  rangeRateSigma: 0.3,
  region: { min: [-1000, -1000], max: [1000, 1000] },
  motion: 'drone',
};

/** Eight seconds of a drone that flies east from (100, 200), which the masts look at in turn. */
const scans = Array.from({ length: 33 }, (_, look): Scan => {
  const { id, position } = masts[look % masts.length];
  const [time, speed] = [look / masts.length, 12];
  const [east, north] = [100 + speed * time - position[0], 200 - position[1]];
  const range = Math.hypot(east, north);
  const rangeRate = Math.round((10 * speed * east) / range) / 10;
  return { time, receiver: id, detections: [{ range: Math.round(range), rangeRate }] };
});

const bound: BoundRequest = { receivers, targets: [{ id: 't1', position: [30, 40] }], rangeSigma: 1 };
const boundMap: BoundMapRequest = {
  receivers,
  rangeSigma: 1,
  grid: { min: [5, 5], max: [85, 85], size: [5, 5] },
};
const simulate: SimulateRequest = { ...bound, seed: 1 };

export const EXAMPLES = {
  localize,
  unlabelled,
  batch: { requests: [localize, trilateration] },
  track: { ...network, scans },
  bound,
  boundMap,
  simulate,
};

/** By the name of the message. They are sent in this order. */
export const FRAME_EXAMPLES: Readonly<Record<string, object | undefined>> = {
  open: { type: 'open', network },
  scans: { type: 'scans', scans },
  askState: { type: 'state' },
};
