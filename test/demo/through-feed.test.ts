import { expect, it, onTestFinished } from 'vitest';
import { SCENES } from '../../bench/tracking/scenes.ts';
import { simulateScans, track } from '../../src/index.ts';
import { serviceFor } from '../support/service.ts';
import { openPlayer, scoreAlike } from '../support/through-feed.ts';

it('tracks `field` through mocks, feed and service within two points of /track', async () => {
  const { request, truth } = simulateScans({ ...SCENES.field, seconds: 40, seed: 1 });
  // Both get the ranges in blah2's steps of 10 m, which alone can move a share of so short a run by two points.
  for (const detection of request.scans.flatMap(({ detections }) => detections))
    detection.range = 10 * Math.trunc(detection.range / 10);
  const player = await openPlayer(request, (await serviceFor()).url);
  onTestFinished(player.close);
  await player.playToEnd();
  const direct = track(request);
  expect(player.reports.length).toBeGreaterThanOrEqual(direct.reports.length - 2);
  const [byTrack, byFeed] = scoreAlike([direct, player], truth);
  expect(byTrack.found).toBeGreaterThan(0.4);
  for (const share of ['found', 'falseShare', 'coverage'])
    expect(Math.abs(byFeed[share] - byTrack[share]), share).toBeLessThan(0.02);
  expect(byFeed.medianError).toBeLessThan(1.2 * byTrack.medianError);
});
