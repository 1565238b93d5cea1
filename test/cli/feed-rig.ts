// Mock receivers and the real feed, on a clock that the test moves.
import { onTestFinished } from 'vitest';
import { simulateScans } from '../../src/api/simulate-scans.ts';
import { startFeed } from '../../src/cli/feed/feed.ts';
import { checkSite } from '../../src/cli/feed/site.ts';
import { sceneOfRequest, startMocks } from '../../src/demo/mocks/mocks.ts';

export const START = 1.75e9;
const STEP_SECONDS = 0.5;

export const simulate = (options = {}) =>
  simulateScans({
    form: 'geodetic',
    rangeKind: 'excess',
    startTime: START,
    seconds: 60,
    targets: 3,
    receivers: 4,
    transmitters: 1,
    halfWidth: 20e3,
    ringRadius: 15e3,
    rangeSigma: 15,
    rangeRateSigma: 0.4,
    probability: 0.9,
    clutterPerLink: 1,
    maxRange: 80e3,
    referenceShare: 1,
    ...options,
  });

export async function rigFor({ request }) {
  let now = START;
  const mocks = await startMocks(sceneOfRequest(request), { nowMs: () => 1000 * now });
  onTestFinished(() => mocks.close());
  const feeds = [];
  return {
    mocks,
    now: () => now,
    site: { receivers: mocks.receivers.map(({ url }) => ({ url })), adsb: mocks.adsb.url },
    feed(site, options) {
      const [lines, reports] = [[], []];
      const feed = startFeed({
        site: checkSite(site),
        now: () => now,
        pollEveryMs: false,
        tell: (line) => lines.push(line),
        onReport: (report) => reports.push(report),
        ...options,
      });
      onTestFinished(() => feed.close());
      feeds.push(feed);
      return { ...feed, lines, reports };
    },
    async play(seconds) {
      for (const end = now + seconds; now < end;) {
        now += STEP_SECONDS;
        await Promise.all(feeds.map((feed) => feed.poll()));
      }
    },
  };
}

/** blah2's shipped configuration, as /api/config gives it. A place is [name, latitude, longitude]. */
export function configText({
  rx = ['roof', 51.5, -0.3],
  tx = ['Palace', 51.42, -0.07],
  fc = 204_640_000,
} = {}) {
  const place = ([name, latitude, longitude]) => ({ name, latitude, longitude, altitude: 80 });
  return JSON.stringify({
    capture: { fs: 2_000_000, fc },
    process: {
      data: { cpi: 0.75 },
      ambiguity: { delayMin: -10, delayMax: 400, dopplerMin: -200, dopplerMax: 200 },
      detection: { minDelay: 5, minDoppler: 15 },
    },
    location: { rx: place(rx), tx: place(tx) },
  });
}
