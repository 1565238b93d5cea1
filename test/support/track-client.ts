// Scenes and a client for the tests of /track and /ws/track.
import { expect, onTestFinished } from 'vitest';
import { simulateScans } from '../../src/api/simulate-scans.ts';
import { connect } from './service.ts';

/** A request, and the same as a socket takes it. */
export function trackScene(options = {}) {
  const { request } = simulateScans({ seconds: 20, targets: 3, ...options });
  const { scans, references, ...network } = request;
  return { request, network, scans, references };
}

let long;
/** Takes seconds to track: tests act while it is under way, and never wait for its end. */
export const longScene = () => (long ??= trackScene({ seconds: 400, targets: 20, clutterPerLink: 5 }));

/** A socket for one test, which is sent `open` if there is a `network`. */
export async function trackClient(url, network, query = '', ...options) {
  const client = await connect(`${url}/ws/track${query}`, ...options);
  onTestFinished(() => client.socket.terminate());
  const ofType = (type) => client.frames.filter((frame) => frame.type === type);
  if (network) client.send({ type: 'open', network });
  return {
    ...client,
    ofType,
    sendScans: (scans) => client.send({ type: 'scans', scans }),
    /** In the form of a result's. */
    reports: () => ofType('report').map(({ time, tracks }) => ({ time, tracks })),
    /** Waits until every frame so far has been answered. */
    async askState() {
      const before = ofType('state').length;
      client.send({ type: 'state' });
      await expect.poll(() => ofType('state').length, { interval: 5 }).toBeGreaterThan(before);
      return ofType('state').at(-1).state;
    },
  };
}

export const postScans = async (service, request) =>
  (await service.http.post('/track').send(request).expect(200)).body;
