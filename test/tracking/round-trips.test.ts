import { expect, it } from 'vitest';
import { simulateScans } from '../../src/api/simulate-scans.ts';
import { track } from '../../src/index.ts';
import { expectSameBeliefs } from '../support/beliefs.ts';
import { asRoundTrips } from '../support/round-trips.ts';
import { after, codesOf, problemOf, runScene, throughJson, until } from './runs.ts';

const SCENE = { seconds: 20, targets: 3, rangeKind: 'direct' };
const lastTracks = ({ reports }) => reports.at(-1).tracks.filter(({ existence }) => existence > 0.5);

it.each([
  ['in 2-D', {}],
  ['without Doppler', { doppler: false }],
  ['in 3-D', { form: '3-D', receivers: 6 }],
  ['while calibrating', { seconds: 40, receiverSigma: 30, biasSigma: 20, referenceShare: 0.5 }],
])('round trips give the tracks that direct ranges give, %s', (_, options) => {
  const { request } = simulateScans({ ...SCENE, ...options });
  const [direct, trips] = [request, asRoundTrips(request)].map((one) => track(one));
  expect(lastTracks(direct).length).toBeGreaterThan(1);
  expectSameBeliefs(lastTracks(trips), lastTracks(direct), 0.01, 0.01);
  const referenced = (result) => lastTracks(result).map(({ reference }) => reference);
  expect(referenced(trips)).toEqual(referenced(direct));
  if (!options.receiverSigma) return;
  expectSameBeliefs(trips.receivers, direct.receivers, 0.01, 0.01);
  direct.links.forEach(({ bias }, link) => expect(trips.links[link].bias.mean).toBeCloseTo(2 * bias.mean, 1));
});

it('a simulated monostatic network is tracked by its Doppler shifts', () => {
  const { result, score } = runScene({ rangeKind: 'roundTrip', frequency: 1e9 });
  expect(codesOf(result)).toEqual([]);
  expect(score.found).toBeGreaterThan(0.95);
  expect(score.falseShare).toBe(0);
});

it('a stored state continues a run of round trips, and no run of direct ranges', () => {
  const { request } = simulateScans({ ...SCENE, rangeKind: 'roundTrip' });
  const part = (isKept) => ({ ...request, scans: request.scans.filter(isKept) });
  const state = throughJson(track({ ...part(until(10)), include: ['state'] }).state);
  expectSameBeliefs(lastTracks(track({ ...part(after(10)), state })), lastTracks(track(request)), 1e-6, 1e-6);
  const { errors } = problemOf(() => track({ ...part(after(10)), state, rangeKind: 'direct' }));
  expect(errors[0].detail).toContain('rangeKind');
});
