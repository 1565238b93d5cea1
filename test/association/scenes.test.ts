import { describe, expect, it } from 'vitest';
import { localize, localizeUnlabelled, toGeoJson } from '../../src/index.ts';
import { fromLocal, toLocal } from '../../src/model/wgs84.ts';
import { apart, drawScene, matchTargets, RANGE_OF } from '../support/unlabelled-experiments.ts';

const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const declaredIn = ({ targets }) => targets.filter(({ existence }) => existence > 0.5);
const CLEAN = { targets: 4, probability: 1, clutterPerLink: 1 };

function expectWellFormed(request, result) {
  const indices = [...result.targets.flatMap(({ measurements }) => measurements), ...result.clutter];
  expect(indices.sort((a, b) => a - b)).toEqual([...request.measurements.keys()]);
  const existences = result.targets.map(({ existence }) => existence);
  expect(existences).toEqual(existences.toSorted((a, b) => b - a));
  expect(existences.every((existence) => existence > 0 && existence <= 1)).toBe(true);
  expect(new Set(result.targets.map(({ id }) => id)).size).toBe(result.targets.length);
  expect(JSON.parse(JSON.stringify(result))).toEqual(result);
}

function expectAllFound({ request, targets }, withinMetres = 150, place = (mean) => mean) {
  const result = localizeUnlabelled(request);
  expectWellFormed(request, result);
  const declared = declaredIn(result).map((target) => ({ ...target, mean: place(target.mean) }));
  expect(matchTargets(declared, targets, withinMetres).map(({ isReal }) => isReal)).toEqual(
    targets.map(() => true),
  );
  return result;
}

const mapMeasurements = (scene, map) => ({
  ...scene,
  request: { ...scene.request, measurements: scene.request.measurements.map(map) },
});

describe('finds every target, and no ghost', () => {
  it.each([
    ['excess ranges', { kind: 'excess', transmitterSigma: 10 }],
    ['direct ranges', { kind: 'direct' }],
    ['round trips', { kind: 'roundTrip' }],
    ['no clutter', { clutterPerLink: 0 }],
    ['three rough transmitters', { transmitters: 3, transmitterSigma: 20, probability: 0.85, targets: 8 }],
    ['forty links', { transmitters: 5, receivers: 8, probability: 0.7 }],
    ['offsets far above the noise, on many links', { transmitters: 3, biasSigma: 100, probability: 0.9 }],
    ['offsets', { biasSigma: 40 }],
    ['3-D', { heights: [1000, 3000], receivers: 7, sigma: 3, noise: 3 }],
    ['a region with no thickness', { heights: [800, 800] }],
    ['an exact altitude', { heights: [800, 800], request: { altitude: { mean: 800, sigma: 0 } } }],
    ['a rough altitude', { heights: [700, 900], request: { altitude: { mean: 800, sigma: 60 } } }],
    ['an open region', { request: { region: {} } }],
    ['a half-open region', { request: { region: { min: [-5000, null], max: [null, 5000] } } }],
    ['a vast region', { request: { region: { min: [-1e9, -1e9], max: [1e9, 1e9] } } }],
    ['robust noise', { request: { noise: 'robust' } }],
    ['the particle engine', { targets: 2, request: { engine: { name: 'particle' } } }],
  ])('with %s', (_, changes) => {
    const result = expectAllFound(drawScene(3, { ...CLEAN, ...changes }));
    expect(codesOf(result)).not.toContain('too_few_links');
    expect(codesOf(result)).not.toContain('excess_clutter');
  });

  it('with one absurd range in an open region', () => {
    const scene = drawScene(3, { ...CLEAN, clutterPerLink: 3, request: { region: {} } });
    scene.request.measurements.push({ receiver: 'r0', range: 1e10 });
    expectAllFound(scene);
  });

  it('with travel times, each with its own noise', () => {
    const speed = 299_792_458;
    const timed = ({ range, ...link }, index) => ({
      ...link,
      toa: range / speed,
      toaSigma: (10 + (index % 3) * 8) / speed,
    });
    expectAllFound(mapMeasurements(drawScene(4, CLEAN), timed));
  });

  it('with bistatic and excess ranges mixed on one link', () => {
    const scene = drawScene(5, { ...CLEAN, sigma: 0 });
    const baseline = (id) => apart(scene.receivers[id.slice(1)], [0, 0]);
    const mixed = (one, index) =>
      index % 2 ? one : { ...one, kind: 'excess', range: one.range - baseline(one.receiver) };
    expectAllFound(mapMeasurements(scene, mixed));
  });

  it('with `direct` on each measurement, which leaves no pair listening', () => {
    const scene = drawScene(6, { ...CLEAN, kind: 'direct' });
    const stated = mapMeasurements(scene, (one) => ({ ...one, kind: 'direct' }));
    delete stated.request.rangeKind;
    expect(expectAllFound(stated).targets).toEqual(localizeUnlabelled(scene.request).targets);
  });

  it.each([
    [{ lat: 52, lon: 4, alt: 0 }, 'closed'],
    [{ lat: -17, lon: 179.99, alt: 0 }, 'closed'],
    [{ lat: 89.99, lon: 0, alt: 0 }, 'open'],
    [{ lat: 40, lon: -100, alt: 1000 }, 'open'],
  ])('about %j, in a region that is %s', (origin, sides) => {
    const scene = drawScene(3, { ...CLEAN, heights: [1000, 3000], receivers: 7, sigma: 3, noise: 3 });
    const onEarth = (sensor) => ({ ...sensor, position: fromLocal(origin, ...sensor.position) });
    const { receivers, transmitters } = scene.request;
    const region =
      sides === 'open'
        ? { min: { alt: origin.alt + 500 } }
        : { min: fromLocal(origin, -5200, -5200, 500), max: fromLocal(origin, 5200, 5200, 3500) };
    const request = {
      ...scene.request,
      receivers: receivers.map(onEarth),
      transmitters: transmitters.map(onEarth),
      region,
    };
    const result = expectAllFound({ ...scene, request }, 150, (mean) => toLocal(origin, mean));
    const { existence, measurements } = result.targets[0];
    expect(toGeoJson(result).features[0].properties).toMatchObject({ existence, measurements });
  });

  it('over 200 km of curved earth, by three links and an altitude', () => {
    const origin = { lat: 48, lon: 11, alt: 0 };
    const at = (east, north, alt) => ({ ...fromLocal(origin, 1000 * east, 1000 * north), alt });
    const sites = [at(-60, -20, 300), at(50, -45, 500), at(10, 70, 400)];
    const aircraft = [at(95, 80, 10_020), at(-90, 60, 9950)];
    const [from, ...points] = [at(0, 0, 600), ...aircraft].map((position) => toLocal(origin, position));
    const request = {
      receivers: sites.map((position, id) => ({ id, position })),
      transmitters: [{ id: 't', position: at(0, 0, 600) }],
      rangeSigma: 20,
      altitude: { mean: 10_000, sigma: 50 },
      region: { min: { lat: 47, lon: 9.5 }, max: { lat: 49, lon: 12.5 } },
      detection: { probability: 0.99, clutterPerLink: 0.1 },
      measurements: points.flatMap((point) =>
        sites.map((site, receiver) => ({
          receiver,
          range: RANGE_OF.bistatic(point, from, toLocal(origin, site)),
        })),
      ),
    };
    expectAllFound({ request, targets: points }, 150, (mean) => toLocal(origin, mean));
  });

  it.each([6, 12])('when two fly 25 m apart, on %i links', (receivers) => {
    const { request, receivers: places } = drawScene(1, {
      targets: 0,
      receivers,
      sigma: 0,
      probability: 0.95,
    });
    const targets = [
      [1000, 2000],
      [1020, 2015],
    ];
    const echoes = targets.flatMap((point) =>
      places.map((place, r) => ({ receiver: `r${r}`, range: RANGE_OF.bistatic(point, [0, 0], place) })),
    );
    expectAllFound(
      { request: { ...request, measurements: [...request.measurements, ...echoes] }, targets },
      30,
    );
  });
});

it('gives the sensors and targets of /localize on the association that it found', () => {
  const { request } = drawScene(2, { ...CLEAN, request: { include: ['residuals'] } });
  const result = localizeUnlabelled(request);
  const { detection, ...labelled } = request;
  expect(detection.probability).toBe(1);
  const measurements = result.targets.flatMap(({ id, measurements }) =>
    measurements.map((index) => ({ ...request.measurements[index], target: id })),
  );
  const plain = localize({ ...labelled, measurements });
  for (const list of ['targets', 'receivers']) {
    plain[list].forEach(({ mean, covariance }, index) => {
      expect(apart(result[list][index].mean, mean)).toBeLessThan(0.1);
      expect(result[list][index].covariance[0][0] / covariance[0][0]).toBeCloseTo(1, 2);
    });
  }
  const used = result.targets.flatMap((target) => target.measurements);
  used.forEach((index, at) =>
    expect(result.residuals[index].residual).toBeCloseTo(plain.residuals[at].residual, 1),
  );
  expect(result.clutter.length).toBeGreaterThan(0);
  for (const index of result.clutter) expect(result.residuals[index].residual).toBeNull();
});

it('does not depend on the order of the detections', () => {
  const { request } = drawScene(7);
  const last = request.measurements.length - 1;
  const reversed = localizeUnlabelled({ ...request, measurements: request.measurements.toReversed() });
  const mapped = reversed.targets.map((one) => ({
    ...one,
    measurements: one.measurements.map((i) => last - i).reverse(),
  }));
  expect(mapped).toEqual(localizeUnlabelled(request).targets);
});

it.each(['gaussian', 'robust'])('lets no doubtful target move the sensors, under %s noise', (noise) => {
  const { request } = drawScene(1, { targets: 4, receivers: 3, clutterPerLink: 6, request: { noise } });
  const result = localizeUnlabelled(request);
  expect(result.targets.filter(({ measurements }) => measurements.length === 3).length).toBeGreaterThan(1);
  expect(result.targets[0].existence).toBeLessThan(0.99);
  expect(result.receivers.map(({ mean }) => mean)).toEqual(request.receivers.map(({ position }) => position));
});

describe('labelled measurements', () => {
  const ROUGH = { sigma: 250, noise: 5, targets: 12 };
  const withoutLabelled = (request) => ({
    ...request,
    measurements: request.measurements.filter(({ target }) => !target),
  });
  /** The ranges do not fix a turn about the transmitter, so targets are judged by their detections. */
  const purelyFound = (result, sources) =>
    declaredIn(result).filter(
      ({ id, measurements }) =>
        id.startsWith('u') && new Set(measurements.map((index) => sources[index])).size === 1,
    ).length;

  it('keep their target, and calibrate the sensors for the rest', () => {
    const { request, sources } = drawScene(1, { ...ROUGH, labelled: 10 });
    const result = localizeUnlabelled(request);
    expectWellFormed(request, result);
    for (const { id, existence, measurements } of result.targets.slice(0, 10)) {
      expect(existence).toBe(1);
      expect(measurements).toEqual(
        [...request.measurements.keys()].filter((i) => request.measurements[i].target === id),
      );
    }
    expect(purelyFound(result, sources)).toBeGreaterThanOrEqual(11);
    const unnamed = sources.filter((source) => source < ROUGH.targets);
    expect(purelyFound(localizeUnlabelled(withoutLabelled(request)), unnamed)).toBeLessThan(9);
  });

  it('serve as well by way of a calibration', () => {
    const { request, sources } = drawScene(1, { ...ROUGH, labelled: 10 });
    const measurements = request.measurements.filter(({ target }) => target);
    const { calibration } = localizeUnlabelled({ ...request, measurements, include: ['calibration'] });
    const result = localizeUnlabelled({ ...withoutLabelled(request), calibration });
    expect(
      purelyFound(
        result,
        sources.filter((source) => source < ROUGH.targets),
      ),
    ).toBeGreaterThanOrEqual(11);
  });

  it('never share an id with a target that was found', () => {
    const scene = drawScene(2, {
      ...CLEAN,
      targets: 2,
      labelled: 1,
      request: { targets: [{ id: 'u3', meta: 7 }] },
    });
    const { request } = mapMeasurements(scene, (one) => (one.target ? { ...one, target: 'u1' } : one));
    expect(localizeUnlabelled(request).targets).toMatchObject([
      { id: 'u3', status: 'underdetermined', measurements: [], meta: 7 },
      { id: 'u1', status: 'ok' },
      { id: 'u2' },
      { id: 'u4' },
    ]);
  });
});

describe('listening links', () => {
  const { request } = drawScene(8, { targets: 1, probability: 1, clutterPerLink: 0 });
  const heard = ['r0', 'r2', 'r4'];
  const measurements = request.measurements.filter(({ receiver }) => heard.includes(receiver));
  const existenceWith = (links) =>
    localizeUnlabelled({
      ...request,
      measurements,
      detection: { probability: 0.95, clutterPerLink: 3, links, minExistence: 0 },
    }).targets[0].existence;

  it('count their silence against a target, by their own probability', () => {
    const odds = (existence) => existence / (1 - existence);
    const listed = heard.map((receiver) => ({ receiver }));
    expect(existenceWith(listed)).toBeGreaterThan(0.5);
    expect(existenceWith(undefined)).toBeLessThan(0.01);
    const ratio =
      odds(existenceWith([...listed, { receiver: 'r1', probability: 0.3 }])) / odds(existenceWith(listed));
    expect(Math.abs(ratio - 0.7)).toBeLessThan(0.1);
  });
});

it('finds nothing where there is nothing, or nothing can be told', () => {
  const { request } = drawScene(1);
  expect(localizeUnlabelled({ ...request, measurements: [] })).toMatchObject({
    targets: [],
    clutter: [],
    warnings: [],
  });
  const far = localizeUnlabelled({ ...request, region: { min: [1e6, 1e6] } });
  expect([far.targets, far.clutter.length, codesOf(far)]).toEqual([
    [],
    request.measurements.length,
    ['outside_region'],
  ]);
  const alone = drawScene(1, { receivers: 1 }).request;
  const result = localizeUnlabelled(alone);
  expectWellFormed(alone, result);
  expect([result.targets, codesOf(result)[0]]).toEqual([[], 'too_few_links']);
});

it('says why it finds nothing where nothing can be found', () => {
  const { request } = drawScene(2, { targets: 1, clutterPerLink: 0 });
  const faraway = localizeUnlabelled({ ...request, region: { min: [5e4, 5e4], max: [6e4, 6e4] } });
  expect(faraway).toMatchObject({ targets: [], warnings: [{ code: 'outside_region' }] });
  const inKilometres = request.measurements.map((one) => ({ ...one, range: one.range / 1000 }));
  expect(codesOf(localizeUnlabelled({ ...request, measurements: inKilometres }))).toContain(
    'range_below_baseline',
  );
});
