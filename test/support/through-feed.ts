// Plays a /track request through mock blah2 receivers and the real feed, on a clock that runs as fast as they allow.
import { startFeed } from '../../src/cli/feed/feed.ts';
import { checkSite } from '../../src/cli/feed/site.ts';
import { sceneOfRequest, startMocks } from '../../src/demo/mocks/mocks.ts';
import { scoreTracks } from './tracking-score.ts';

/** Shorter than any link's period, so that no frame is missed. */
const POLL_SECONDS = 0.5;
const SETTLE_SECONDS = 10;

/** What an owner who knows nothing of the network would write. */
export const bareSite = (mocks) => ({ receivers: mocks.receivers.map(({ url }) => ({ url })) });

/** With what the request states and blah2 cannot say: the noise, the uncertainties and the region. */
export function statedSite(mocks, request) {
  const { rangeSigma, rangeRateSigma, motion, region } = request;
  const { links, ...detection } = request.detection;
  const sigmaOf = (sensors, { id }) => sensors.find((sensor) => sensor.id === id).sigma ?? 0;
  const receivers = mocks.receivers.map(({ url, link }, index) => ({
    url,
    sigma: sigmaOf(request.receivers, link.receiver),
    transmitter: { sigma: sigmaOf(request.transmitters, link.transmitter) },
    biasSigma: links[index].biasSigma ?? 0,
    timeSigma: links[index].timeSigma ?? 0,
  }));
  return { receivers, rangeSigma, rangeRateSigma, motion, region, detection };
}

export async function openPlayer(request, service, { channel = 'played', siteOf = statedSite } = {}) {
  let now = Math.floor(request.scans[0].time);
  const mocks = await startMocks(sceneOfRequest(request), { nowMs: () => 1000 * now });
  const [reports, lines] = [[], []];
  const feed = startFeed({
    site: checkSite({ ...siteOf(mocks, request), channel }),
    service,
    now: () => now,
    pollEveryMs: false,
    tell: (line) => lines.push(line),
    onReport: (report) => reports.push(report),
  });
  const settle = () => Promise.race([feed.settle(), feed.failed.then((cause) => Promise.reject(cause))]);
  await feed.poll();
  await settle();

  /** Does not wait for the service. */
  async function play(seconds) {
    for (const end = now + seconds; now < end;) {
      now += POLL_SECONDS;
      await feed.poll();
    }
  }
  return {
    reports,
    lines,
    play,
    settle,
    async playToEnd() {
      while (mocks.nextMs() !== undefined) await play(SETTLE_SECONDS).then(settle);
    },
    close: () => feed.close().then(mocks.close),
  };
}

/** The feed's reports wait for `maxDelay`, so its last few never come. Each result is scored without those. */
export function scoreAlike(results, truth) {
  const end = Math.min(...results.map(({ reports }) => reports.at(-1).time));
  const instants = truth.instants.filter(({ time }) => time <= end);
  return results.map((result) => scoreTracks(result, { ...truth, instants }));
}
