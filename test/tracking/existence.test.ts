import { expect, it } from 'vitest';
import { weighTracks } from '../../src/tracking/tracks/existence.ts';
import { newContact } from '../../src/tracking/tracks/track.ts';

/** Too much to cede. */
const FIRM = 200;

/** Each track is its evidence and then its tracklets. */
function weigh(rows, stake) {
  const tracks = rows.map(([evidence, ...tracklets]) => {
    const contacts = tracklets.map((tracklet) => ({ ...newContact(), tracklet, stake }));
    return { label: undefined, hypotheses: [{ evidence, heightEvidence: 0, alive: 1, contacts }] };
  });
  const context = { tracks, volume: { linksNeeded: 2 } };
  weighTracks(context);
  return { beliefs: tracks.map(({ belief }) => belief), claims: context.claims };
}

/** Over every set of real tracks, and every way in which they keep or cede their tracklets. */
function enumerate(rows, stake) {
  const ceded = Math.exp(-stake);
  const sums = rows.map(() => 0);
  let total = 0;
  for (let set = 0; set < 2 ** rows.length; set++) {
    const real = rows.filter((_, i) => set & (1 << i));
    const held = real.flatMap((row) => row.slice(1));
    let weight = Math.exp(real.reduce((sum, [evidence]) => sum + evidence, 0));
    for (const tracklet of new Set(held)) {
      const count = held.filter((other) => other === tracklet).length;
      weight *= ceded ** count + count * (1 - ceded) * ceded ** (count - 1);
    }
    total += weight;
    rows.forEach((_, i) => (sums[i] += set & (1 << i) ? weight : 0));
  }
  return sums.map((sum) => sum / total);
}

// prettier-ignore
it.each([
  ['tracks that share nothing', FIRM, 1e-9, [[2, 1, 2, 3], [-1, 4, 5, 6]]],
  ['three rivals for one tracklet', FIRM, 1e-3, [[2, 1, 2, 3], [1, 1, 4, 5], [0.5, 1, 6, 7]]],
  ['two that share two tracklets', FIRM, 1e-3, [[3, 1, 2, 3], [2, 1, 2, 4]]],
  ['a ghost made of three targets', FIRM, 1e-3, [[4, 1, 2, 3], [3, 4, 5, 6], [5, 7, 8, 9], [8, 1, 5, 9]]],
  ['a chain whose tracks may cede', 1.5, 1e-3, [[2, 1, 2, 3], [3, 3, 4, 5], [1, 5, 6, 7]]],
  ['a loop of three', FIRM, 0.1, [[1, 1, 2, 7], [0, 2, 3, 8], [-1, 3, 1, 9]]],
])('gives the probabilities of exact enumeration: %s', (_, stake, tolerance, rows) => {
  const { beliefs } = weigh(rows, stake);
  enumerate(rows, stake).forEach((exact, i) => expect(Math.abs(beliefs[i] - exact)).toBeLessThan(tolerance));
});

it('claims a tracklet with the summed probability of its tracks', () => {
  const rows = [
    [Math.log(3), 1, 2, 3],
    [Math.log(6), 1, 4, 5],
  ];
  const { claims } = weigh(rows, FIRM);
  expect([1, 2, 4].map((serial) => claims.get(serial))).toEqual(
    [0.9, 0.3, 0.6].map((p) => expect.closeTo(p, 3)),
  );
});

it('stays finite under evidence that would overflow', () => {
  const rows = [
    [5000, 1, 2, 3],
    [40, 1, 4, 5],
  ];
  expect(weigh(rows, 5000).beliefs[0]).toBeCloseTo(1, 6);
});
