// Each released version of `state` must go on opening. `npm run fixture:state` writes the file of a new one.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { STATE_VERSION } from '../../src/api/schemas/tracker-state.ts';
import { track } from '../../src/index.ts';
import { scoreTracks } from '../support/tracking-score.ts';
import { idsOf } from './runs.ts';

const VERSIONS = Array.from({ length: STATE_VERSION }, (_, i) => i + 1);

it.each(VERSIONS)('goes on from a stored state of version %d', (version) => {
  const file = new URL(`../fixtures/tracker-states/version-${version}.json`, import.meta.url);
  const { request, before, truth } = JSON.parse(readFileSync(file, 'utf8'));
  expect(request.state.version).toBe(version);

  const opened = track({ ...request, scans: [], references: [], include: ['state'] });
  opened.receivers.forEach(({ ellipse }, i) =>
    expect(ellipse.semiMinor / before.receivers[i].ellipse.semiMinor).toBeCloseTo(1, 1),
  );

  // The reports are not compared number by number, since a later release may track better.
  const result = track(request);
  expect(result.warnings).toEqual([]);
  expect(result.reports[0].time).toBe(before.report.time + 1);
  for (const report of result.reports) expect(idsOf(report)).toEqual(idsOf(before.report));
  const namesOf = ({ tracks }) => tracks.flatMap(({ id, reference }) => (reference ? [[id, reference]] : []));
  expect(namesOf(before.report)).not.toEqual([]);
  expect(namesOf(result.reports[0])).toEqual(namesOf(before.report));
  const score = scoreTracks(result, truth);
  expect(score).toMatchObject({ found: 1, falseShare: 0, idChangesPerTarget: 0 });
  expect(score.medianError).toBeLessThan(80);

  // The state holds the scans of its last `maxDelay` seconds, and they are used.
  expect(result.links.reduce((sum, { scans }) => sum + scans, 0)).toBe(before.scans + request.scans.length);
});
