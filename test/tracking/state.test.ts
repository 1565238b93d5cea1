// A run in pieces, by `state` or by `push`, is the same run.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hashOf } from '../../src/api/calibration-format.ts';
import { simulateScans, streamScans } from '../../src/api/simulate-scans.ts';
import { createTracker, track } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { fuzzRuns } from '../support/fuzz.ts';
import { after, codesOf, idsOf, problemOf, scoreSettled, throughJson, until } from './runs.ts';

const UNCERTAIN = { receiverSigma: 30, biasSigma: 20, timeSigma: 0.05 };
const sceneOf = (options) => simulateScans({ seconds: 14, targets: 2, ...options });

function shuffled(list, seed) {
  const random = new Random(seed);
  const keyed = list.map((item) => ({ item, key: random.uniform() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

/** One request for each piece of the scans. A reference goes with the first scan that is not before it. */
function trackInPieces({ scans, references = [], ...network }, cuts) {
  const reports = [];
  let [result, first, said] = [undefined, 0, -Infinity];
  for (const end of [...cuts.toSorted((a, b) => a - b), scans.length]) {
    const newest = Math.max(...scans.slice(0, end).map(({ time }) => time));
    result = track({
      ...network,
      scans: scans.slice(first, end),
      references: references.filter(after(said)).filter(until(newest)),
      include: ['state'],
      state: result && throughJson(result.state),
    });
    reports.push(...result.reports);
    [first, said] = [end, newest];
  }
  return { ...result, reports };
}

describe('a run cut anywhere, with `state` carried as JSON', () => {
  const referenced = { ...UNCERTAIN, referenceShare: 0.5 };
  const inStep = (request) => ({
    ...request,
    scans: request.scans.map((scan) => ({ ...scan, time: Math.round(2 * scan.time) / 2 })),
  });
  const delayed = (request) => {
    const random = new Random(1);
    const arrivals = request.scans.map((scan) => ({ scan, at: scan.time + random.between(0, 2) }));
    return { ...request, maxDelay: 2, scans: arrivals.sort((a, b) => a.at - b.at).map(({ scan }) => scan) };
  };

  it.each([
    ['some labels, in 3-D', { form: '3-D', labelledShare: 0.1 }, (request) => request],
    [
      'uncertain sensors on the earth, and references',
      { ...referenced, form: 'geodetic' },
      (request) => request,
    ],
    ['scans, references and reports at the same times', referenced, inStep],
    ['scans that come late, within `maxDelay`', referenced, delayed],
  ])('gives exactly the same reports, with %s', (_, options, change) => {
    const request = { ...change(sceneOf(options).request), calibrateFromReferences: true };
    const whole = trackInPieces(request, []);
    expect(idsOf(whole.reports.at(-1))).toHaveLength(2);
    const cuts = fc.array(fc.nat(request.scans.length), { minLength: 2, maxLength: 5 });
    fc.assert(
      fc.property(cuts, (places) => {
        const pieces = trackInPieces(request, places);
        expect(JSON.stringify(pieces.reports)).toBe(JSON.stringify(whole.reports));
        expect([pieces.receivers, pieces.links]).toEqual([whole.receivers, whole.links]);
        expect(pieces.state.checksum).toBe(whole.state.checksum);
      }),
      { ...fuzzRuns(1, 10), endOnFailure: true },
    );
  });
});

describe('the reports', () => {
  const { request } = sceneOf({ ...UNCERTAIN, referenceShare: 0.5 });
  const { scans, ...network } = request;
  const { reports } = track(request);

  it('use no later scan', () => {
    const deaf = scans.map((scan) => (scan.time > 10 ? { ...scan, detections: [] } : scan));
    const changed = track({ ...request, scans: deaf }).reports;
    expect(changed.filter(until(10))).toEqual(reports.filter(until(10)));
    expect(changed.find(after(10))).not.toEqual(reports.find(after(10)));
  });

  it('do not depend on the order of scans, detections or references', () => {
    const mixed = shuffled(scans, 1).map((scan, i) => ({
      ...scan,
      detections: shuffled(scan.detections, i),
    }));
    const references = shuffled(request.references, 2);
    expect(track({ ...request, scans: mixed, references }).reports).toEqual(reports);
  });

  it('are the same by `push`, and from a tracker opened with the `state` of another', () => {
    const first = createTracker(network);
    const early = scans.filter(until(9)).flatMap((scan) => first.push(scan));
    const second = createTracker({ ...network, references: undefined, state: throughJson(first.state()) });
    for (const tracker of [first, second])
      expect([...early, ...scans.filter(after(9)).flatMap((scan) => tracker.push(scan))]).toEqual(reports);
  });
});

describe('a network that changes between requests', () => {
  const { request, truth } = sceneOf({ ...UNCERTAIN, seconds: 22, targets: 2, receivers: 6 });
  const without = (gone) => ({
    ...request,
    receivers: request.receivers.filter(({ id }) => id !== gone),
    detection: {
      ...request.detection,
      links: request.detection.links.filter((own) => own.receiver !== gone),
    },
    scans: request.scans.filter(({ receiver }) => receiver !== gone),
  });
  const begin = (network) =>
    track({ ...network, scans: network.scans.filter(until(15)), include: ['state'] });
  const goOn = (network, { state }) => track({ ...network, scans: network.scans.filter(after(15)), state });
  const reopen = (stated, state) => {
    const network = { ...stated, state };
    delete network.scans;
    return createTracker(network);
  };
  const reversed = {
    ...request,
    receivers: request.receivers.toReversed(),
    detection: { ...request.detection, links: request.detection.links.toReversed() },
  };

  it.each([
    ['gains a receiver', without('r1'), request],
    ['loses a receiver', request, without('r1')],
    ['loses a link', request, { ...without('r3'), receivers: request.receivers }],
    ['is listed in another order', request, reversed],
  ])('keeps its tracks and what it has learned when it %s', (_, earlier, later) => {
    const first = begin(earlier);
    const second = goOn(later, first);
    const score = scoreSettled(second, truth, 15);
    expect(idsOf(second.reports.at(-1))).toEqual(idsOf(first.reports.at(-1)));
    expect([score.found, score.falseShare, codesOf(second)]).toEqual([1, 0, []]);
    expect(score.medianError).toBeLessThan(40);
    expect(second.reports.at(-1).tracks[0].links).toBe(later.detection.links.length);
    const [was, is] = [earlier, later].map((network) =>
      reopen(network, first.state)
        .status()
        .receivers.find(({ id }) => id === 'r2'),
    );
    expect(was.ellipse.semiMinor).toBeLessThan(was.ellipse.semiMajor * 0.9);
    expect(is.mean).toEqual(was.mean.map((value) => expect.closeTo(value, 4)));
  });

  it('keeps its calibration in a `state` that is taken straight after a change', () => {
    const changed = reopen(without('r1'), begin(request).state);
    const widthsOf = (tracker) => tracker.status().receivers.map(({ ellipse }) => ellipse.semiMinor);
    expect(widthsOf(reopen(without('r1'), changed.state()))).toEqual(widthsOf(changed));
  });

  it('warns of a receiver that is stated elsewhere, and keeps its tracks', () => {
    const first = begin(request);
    const receivers = request.receivers.with(1, {
      ...request.receivers[1],
      position: truth.receivers[1].position,
    });
    const second = goOn({ ...request, receivers }, first);
    expect(second.warnings).toMatchObject([{ code: 'calibration_mismatch', ids: ['r2'] }]);
    expect(idsOf(second.reports.at(-1))).toEqual(idsOf(first.reports.at(-1)));
  });
});

describe('a `state` that cannot be used', () => {
  const { request } = sceneOf({ seconds: 8, biasSigma: 10 });
  const { state } = track({ ...request, include: ['state'] });
  const resealed = (change) => {
    const data = JSON.stringify(change(JSON.parse(state.data)));
    return { state: { ...state, data, checksum: hashOf([state.version, data]) } };
  };

  it.each([
    [
      'a changed digit',
      { state: { ...state, data: state.data.replace(/\d/, (digit) => (+digit + 1) % 10) } },
    ],
    ['cut short', { state: { ...state, data: state.data.slice(0, -100) } }],
    ['with no checksum', { state: { ...state, checksum: undefined } }],
    ['of a later version', { state: { ...state, version: state.version + 1 } }],
    ['with a part missing', resealed((stored) => ({ ...stored, tracks: undefined }))],
    ['with parts that disagree', resealed((stored) => ({ ...stored, links: stored.links.slice(1) }))],
    [
      'of another kind of range',
      { state, rangeKind: request.rangeKind === 'excess' ? 'bistatic' : 'excess' },
    ],
    ['of another form', { ...sceneOf({ seconds: 0, form: '3-D' }).request, state }],
  ])('is a 400 that points at it: %s', (_, changes) => {
    expect(problemOf(() => track({ ...request, scans: [], ...changes }))).toMatchObject({
      status: 400,
      errors: [{ pointer: expect.stringMatching(/^\/state/) }],
    });
  });
});

it('keeps a state of level size while targets come and go', () => {
  const seconds = process.env.FULL_FUZZ ? 2000 : 240;
  const options = { seconds, targets: 2, receivers: 4, lifeSeconds: 60, referenceShare: 1, biasSigma: 10 };
  const { network, scans } = streamScans(options);
  const tracker = createTracker(network);
  const sizes = [];
  for (const { scan, references } of scans)
    tracker.deliver({ scans: [scan], references }, ({ time }) => {
      if (time % 10 === 0) sizes.push(tracker.state().data.length);
    });
  const third = Math.floor(sizes.length / 3);
  expect(Math.max(...sizes.slice(-third))).toBeLessThan(1.4 * Math.max(...sizes.slice(0, third)));
});
