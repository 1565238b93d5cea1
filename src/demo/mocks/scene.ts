// What the mocks play: a network on the earth, and its scans and references in the order of their times.
import type { Geodetic } from '../../api/schemas/position.ts';
import type { Reference, Scan, TrackNetwork, TrackRequest } from '../../api/schemas/track-request.ts';
import type { ScanStream } from '../../api/simulate-scans.ts';
import { toEcef } from '../../model/wgs84.ts';
import type { Blah2Link } from './blah2.ts';

/** For links that state none, each transmitter takes the next of the DAB channels from 9B on. */
const FIRST_FREQUENCY_HERTZ = 204_640_000;
const CHANNEL_STEP_HERTZ = 1_712_000;

export type SceneEvent = Scan | Reference<Geodetic>;

export interface Scene {
  readonly network: TrackNetwork<Geodetic>;
  readonly events: Iterable<SceneEvent>;
}

export const secondsOf = ({ time }: SceneEvent) =>
  typeof time === 'number' ? time : Date.parse(time) / 1000;

export function sceneOfRequest({ scans, references = [], ...network }: TrackRequest<Geodetic>): Scene {
  return { network, events: [...references, ...scans].sort((a, b) => secondsOf(a) - secondsOf(b)) };
}

/** Of `streamScans`, in constant memory. */
export function sceneOfStream({ network, scans }: ScanStream<Geodetic>): Scene {
  function* events() {
    for (const { references, scan } of scans) yield* [...references, scan];
  }
  return { network, events: events() };
}

/** In the order of `detection.links`, or else every transmitter with every receiver. */
export function linksOf(network: TrackNetwork<Geodetic>, cpiSeconds: number): Blah2Link[] {
  const { receivers, transmitters = [], rangeKind = 'bistatic' } = network;
  if (!['bistatic', 'excess'].includes(rangeKind) || Array.isArray(receivers[0].position))
    throw new Error('A mock blah2 needs geodetic positions, and `bistatic` or `excess` ranges.');
  const find = (sensors: typeof transmitters, id = sensors[0].id) => {
    const index = sensors.findIndex((sensor) => String(sensor.id) === String(id));
    if (index < 0) throw new Error(`A link names ${id}, which the network does not have.`);
    return { id: String(id), position: sensors[index].position, index };
  };
  const stated: NonNullable<NonNullable<typeof network.detection>['links']> =
    network.detection?.links ??
    receivers.flatMap((receiver) =>
      transmitters.map(({ id }) => ({ receiver: receiver.id, transmitter: id })),
    );
  return stated.map(({ frequency, maxRange, minRangeRate, maxRangeRate, ...names }) => {
    const [receiver, transmitter] = [find(receivers, names.receiver), find(transmitters, names.transmitter)];
    const [from, to] = [toEcef(receiver.position), toEcef(transmitter.position)];
    return {
      receiver,
      transmitter,
      frequencyHertz: frequency ?? FIRST_FREQUENCY_HERTZ + transmitter.index * CHANNEL_STEP_HERTZ,
      cpiSeconds,
      baselineMetres: rangeKind === 'excess' ? 0 : Math.hypot(...from.map((value, axis) => value - to[axis])),
      maxRange,
      minRangeRate,
      maxRangeRate,
    };
  });
}
