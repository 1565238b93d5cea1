import { expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/api/limits.ts';
import { planUnlabelled, runUnlabelled } from '../../src/api/unlabelled.ts';
import { localizeUnlabelled, ProblemError } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { drawScene } from '../support/unlabelled-experiments.ts';

const { request } = drawScene(1, { targets: 2, transmitters: 2 });
const link = { receiver: 'r0', transmitter: 't0' };

function problemOf(body, options) {
  try {
    localizeUnlabelled(body, options);
  } catch (error) {
    if (error instanceof ProblemError) return error.problem;
    throw error;
  }
}

it.each([
  [{ region: undefined }, '/region', 'is required'],
  [{ region: { min: [1, 0], max: [0, 1] } }, '/region/max/0', 'at least 1'],
  [{ detection: { probability: 0 } }, '/detection/probability', 'above 0'],
  [{ detection: { clutter: 2 } }, '/detection/clutter', 'not a known key'],
  [{ detection: { clutterPerLink: -1 } }, '/detection/clutterPerLink', 'at least 0'],
  [{ detection: { links: [link, { ...link, receiver: 'x' }] } }, '/detection/links/1/receiver', 'not the id'],
  [{ detection: { links: [{ receiver: 'r0' }] } }, '/detection/links/0/transmitter', '2 transmitters'],
  [{ detection: { links: [link, link] } }, '/detection/links/1', 'repeats /detection/links/0'],
  [
    { detection: { links: [...Array(6).fill(link), { ...link, probability: 2 }] } },
    '/detection/links/6/probability',
    'at most 1',
  ],
  [{ detection: { links: [] }, measurements: [{ ...link, range: 1 }] }, '/measurements/0', 'does not list'],
  [{ measurements: [{ ...link, range: 1 }, { ...link }] }, '/measurements/1/range', 'is required'],
  [{ altitude: { mean: 0, sigma: 1 } }, '/altitude', '2-D'],
  [{ engine: { seed: 1 } }, '/engine/seed', 'cannot be honoured'],
])('refuses %j at %s', (changes, pointer, words) => {
  expect(problemOf({ ...request, ...changes })).toMatchObject({
    status: 400,
    errors: [{ pointer, detail: expect.stringContaining(words) }],
  });
});

it('refuses too many links', () => {
  expect(problemOf(request, { limits: { links: 11 } })).toMatchObject({
    status: 413,
    detail: expect.stringContaining('12 listening links'),
  });
});

it.each([
  ['a crowd', { targets: 1500, heights: [0, 5000] }],
  ['heavy clutter', { clutterPerLink: 600 }],
  ['rough sensors on many links', { transmitters: 4, targets: 30, sigma: 300 }],
])('foresees the cost of %s from a small part of it, and says what to narrow', (_, changes) => {
  const job = planUnlabelled(drawScene(1, changes).request, DEFAULT_LIMITS);
  let checkpoints = 0;
  expect(() => runUnlabelled(job, { checkpoint: () => checkpoints++ })).toThrow(/MAX_WORK.*Narrow `region`/);
  // There is one for each million units of work.
  expect(checkpoints).toBeLessThan((0.05 * DEFAULT_LIMITS.work) / 1e6);
});

it('can be stopped in the middle of a search', () => {
  const job = planUnlabelled(drawScene(1, { targets: 50 }).request, DEFAULT_LIMITS);
  let checkpoints = 0;
  const checkpoint = () => {
    if (++checkpoints === 20) throw new Error('stopped');
  };
  expect(() => runUnlabelled(job, { checkpoint, onIteration: () => expect.unreachable() })).toThrow(
    'stopped',
  );
});

it('gives finite numbers or a refusal, however odd the request', () => {
  const random = new Random(1);
  const pick = (...values) => values[Math.floor(random.uniform() * values.length)];
  let solved = 0;
  for (let trial = 0; trial < 250; trial++) {
    const [dim, scale] = [pick(2, 3), pick(1e-6, 1, 1, 1e3, 1e11)];
    const place = () =>
      Array.from({ length: dim }, () => scale * pick(0, 1, random.normal(), random.normal()));
    const sigma = () => pick(0, 0, 1e-12, 0.01 * scale, 5 * scale);
    const receivers = Array.from({ length: pick(1, 2, 3, 5, 10) }, (_, id) => ({
      id,
      position: place(),
      sigma: sigma(),
      biasSigma: sigma(),
    }));
    const corner = place();
    const body = {
      receivers,
      rangeSigma: pick(1e-12, 1e-3 * scale, 0.05 * scale, 9 * scale),
      rangeKind: pick('bistatic', 'excess', 'direct', 'roundTrip'),
      region: pick(
        {},
        { min: corner },
        { min: corner, max: corner },
        { min: corner.map(() => -scale), max: corner.map(() => scale) },
      ),
      altitude: dim === 3 ? pick(undefined, { mean: corner[2], sigma: sigma() }) : undefined,
      detection: {
        probability: pick(1e-300, 0.01, 0.9, 1),
        clutterPerLink: pick(0, 1, 1e6),
        minExistence: pick(0, 0.1, 1),
      },
      measurements: Array.from({ length: pick(1, 4, 12) }, () => ({
        receiver: pick(...receivers).id,
        range: scale * pick(0, -1, 2, 3 * random.uniform(), 3 * random.uniform()),
      })),
    };
    let result;
    try {
      result = localizeUnlabelled(body, { limits: { work: 3e7 } });
    } catch (error) {
      expect(error.problem?.status, `${error.stack}\n${JSON.stringify(body)}`).toBe(413);
      continue;
    }
    solved++;
    expect(JSON.parse(JSON.stringify(result)), JSON.stringify(body)).toEqual(result);
  }
  expect(solved).toBeGreaterThan(180);
});
