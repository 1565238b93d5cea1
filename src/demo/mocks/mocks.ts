// Plays a scene through one mock blah2 for each link and one mock ADS-B decoder, all on loopback.
import { MockBlah2 } from './blah2.ts';
import { MockReadsb } from './readsb.ts';
import { linksOf, type Scene, type SceneEvent, secondsOf } from './scene.ts';

export { type Scene, sceneOfRequest, sceneOfStream } from './scene.ts';

export interface MockOptions {
  /** The true time, in milliseconds from 1970. It must not go back. Default: `Date.now`. */
  readonly nowMs?: () => number;
  /** Added to the scene's times, so as to play an old scene now. Default: 0. */
  readonly shiftSeconds?: number;
  /** The length of an integration, whose middle is a scan's time. Default: 0.5. */
  readonly cpiSeconds?: number;
}

export interface Mocks {
  /** In the order of the scene's links. Each has its `url`. */
  readonly receivers: MockBlah2[];
  readonly adsb: MockReadsb;
  /** When the next frame or position appears, by `nowMs`, or undefined once the scene is over. */
  nextMs(): number | undefined;
  close(): Promise<void>;
}

export async function startMocks({ network, events }: Scene, options: MockOptions = {}): Promise<Mocks> {
  const { nowMs = Date.now, shiftSeconds = 0, cpiSeconds = 0.5 } = options;
  const receivers = linksOf(network, cpiSeconds).map((link) => new MockBlah2(link, catchUp));
  const adsb = new MockReadsb(() => nowMs() / 1000, catchUp);
  const coming = events[Symbol.iterator]();
  let next = coming.next();

  // A frame appears as its integration ends. A position takes as long, which keeps the events in order.
  const dueMs = (event: SceneEvent) => Math.round(1000 * (secondsOf(event) + shiftSeconds + cpiSeconds / 2));

  function catchUp(): void {
    for (const now = nowMs(); !next.done && dueMs(next.value) <= now; next = coming.next()) play(next.value);
  }

  function play(event: SceneEvent): void {
    if (!('detections' in event)) return adsb.hear(event, secondsOf(event) + shiftSeconds);
    const mock = receivers.find(
      ({ link: { receiver, transmitter } }) =>
        receiver.id === String(event.receiver) &&
        transmitter.id === String(event.transmitter ?? transmitter.id),
    );
    mock?.hear(event, dueMs(event) / 1000);
  }

  const all = [...receivers, adsb];
  await Promise.all(all.map((mock) => mock.start()));
  return {
    receivers,
    adsb,
    nextMs() {
      catchUp();
      return next.done ? undefined : dueMs(next.value);
    },
    async close() {
      await Promise.all(all.map((mock) => mock.stop()));
    },
  };
}
