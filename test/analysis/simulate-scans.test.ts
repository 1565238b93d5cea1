// The simulator's scans and networks, against facts that are worked out here without it.
import { describe, expect, it } from 'vitest';
import { trackRequestSchema } from '../../src/api/schemas/track-request.ts';
import { simulateScans, streamScans } from '../../src/api/simulate-scans.ts';
import { ecefOf } from '../support/earth.ts';
import { average } from '../support/experiments.ts';
import { offsetFrom, trueRange } from '../support/scenes.ts';

const FORMS = ['2-D', '3-D', 'geodetic'];
const QUIET = { rangeSigma: 1e-6, rangeRateSigma: 1e-6, probability: 1, clutterPerLink: 0 };

const cartesian = (position) => (Array.isArray(position) ? position : ecefOf(position));
const rms = (values) => Math.sqrt(average(values.map((value) => value ** 2)));
const detectionsOf = ({ request, truth }) =>
  request.scans.flatMap(({ detections, ...scan }, index) =>
    detections.map((detection, nth) => ({ ...scan, ...detection, origin: truth.origins[index][nth] })),
  );

describe('the scans', () => {
  it.each(FORMS.flatMap((form) => ['bistatic', 'excess', 'direct', 'roundTrip'].map((kind) => [form, kind])))(
    'in %s hold the %s range and its derivative, with each link’s bias and clock',
    (form, rangeKind) => {
      const step = 0.02;
      const errors = { biasSigma: 100, timeSigma: 0.3, receiverSigma: 50 };
      const scene = simulateScans({ form, rangeKind, ...QUIET, ...errors, seconds: 4, reportEvery: step });
      const { request, truth } = scene;
      expect(trackRequestSchema.safeParse(request).error).toBeUndefined();
      const placeOf = (sensors, id) => id && cartesian(sensors.find((sensor) => sensor.id === id).position);
      const checked = detectionsOf(scene).filter(({ time }) => time > 1 && time < 2.5);
      expect(checked.length).toBeGreaterThan(20);
      for (const { time, receiver, transmitter, range, rangeRate, origin } of checked) {
        const { bias, clock } = truth.links.find((link) => link.receiver === receiver);
        const next = truth.instants.findIndex((instant) => instant.time > time - clock);
        const [before, after] = truth.instants.slice(next - 1, next + 1).map(({ targets }) => {
          const target = cartesian(targets.find(({ id }) => id === origin).position);
          return trueRange(
            rangeKind,
            target,
            placeOf(truth.receivers, receiver),
            placeOf(truth.transmitters, transmitter),
          );
        });
        const slope = (after - before) / step;
        expect(range - bias).toBeCloseTo(after - slope * (truth.instants[next].time - time + clock), 2);
        expect(Math.abs(rangeRate - slope)).toBeLessThan(0.2);
      }
    },
  );

  it('have the stated noise, and wild errors in their share', () => {
    const options = { ...QUIET, targets: 1, seconds: 600 };
    const exact = detectionsOf(simulateScans(options));
    const errorsOf = (changes, field) =>
      detectionsOf(simulateScans({ ...options, ...changes })).map(
        (noisy, at) => noisy[field] - exact[at][field],
      );
    const noise = { rangeSigma: 20, rangeRateSigma: 2 };
    expect(rms(errorsOf(noise, 'range')) / 20).toBeCloseTo(1, 1);
    expect(rms(errorsOf(noise, 'rangeRate')) / 2).toBeCloseTo(1, 1);
    // Half of the errors of 6 sigma are beyond 4.05 sigma.
    const wild = errorsOf({ ...noise, wildShare: 0.2 }, 'range');
    expect(Math.abs(average(wild.map((error) => +(Math.abs(error) > 81))) - 0.1)).toBeLessThan(0.02);
  });

  it.each([
    [undefined, 1 / 0.6],
    [6, 6],
  ])('miss at the stated rate, with missRun %s', (missRun, expectedRun) => {
    const { truth } = simulateScans({
      receivers: 1,
      targets: 1,
      seconds: 15_000,
      reportEvery: 1000,
      probability: 0.6,
      missRun,
      clutterPerLink: 0,
    });
    const hits = truth.origins.map((origins) => origins.length).join('');
    expect(average([...hits].map(Number))).toBeCloseTo(0.6, 1);
    expect(average(hits.match(/0+/g).map((run) => run.length)) / expectedRun).toBeCloseTo(1, 1);
  });

  it('hold Poisson clutter, and a tone of one rate on the links that have one', () => {
    const limits = { maxRange: 9e4, minRangeRate: 20, maxRangeRate: 300 };
    const { request } = simulateScans({
      targets: 0,
      receivers: 2,
      seconds: 3000,
      clutterPerLink: 3,
      tones: 1,
      rangeKind: 'excess',
      ...limits,
    });
    const [toned, plain] = ['r1', 'r2'].map((id) => request.scans.filter(({ receiver }) => receiver === id));
    const counts = plain.map(({ detections }) => detections.length);
    expect(average(counts) / 3).toBeCloseTo(1, 1);
    expect(rms(counts.map((count) => count - 3)) / Math.sqrt(3)).toBeCloseTo(1, 1);
    const valuesOf = (scans, field) => scans.flatMap(({ detections }) => detections.map((one) => one[field]));
    expect(average(valuesOf(plain, 'range')) / 4.5e4).toBeCloseTo(1, 1);
    expect(average(valuesOf(plain, 'rangeRate').map(Math.abs)) / 160).toBeCloseTo(1, 1);
    const narrowestThird = (scans) => {
      const rates = valuesOf(scans, 'rangeRate').sort((a, b) => a - b);
      return Math.min(...rates.slice(Math.floor(rates.length / 3)).map((rate, at) => rate - rates[at]));
    };
    expect(narrowestThird(toned)).toBeLessThan(3);
    expect(narrowestThird(plain)).toBeGreaterThan(150);
  });

  it('lose just the echoes that are in the blind zone or out of reach, and only reach makes a target not due', () => {
    const options = { ...QUIET, targets: 20, seconds: 10, rangeKind: 'excess' };
    const keyOf = ({ time, receiver, origin }) => `${time} ${receiver} ${origin}`;
    const all = detectionsOf(simulateScans(options));
    const heard = all.filter(({ range, rangeRate }) => range < 4e4 && Math.abs(rangeRate) > 60);
    expect(detectionsOf(simulateScans({ ...options, maxRange: 4e4, minRangeRate: 60 })).map(keyOf)).toEqual(
      heard.map(keyOf),
    );
    const dueOf = (changes) =>
      simulateScans({ ...options, ...changes }).truth.instants[0].targets.filter(({ isDue }) => isDue).length;
    expect(dueOf({ minRangeRate: 400 })).toBe(20);
    expect(dueOf({ maxRange: 4e4 })).toBeLessThan(16);
  });

  it('give rates as Doppler shifts, or not at all', () => {
    const [plain, shifted, none] = [{}, { frequency: 2e8 }, { doppler: false }].map((changes) =>
      detectionsOf(simulateScans({ seconds: 3, ...changes })),
    );
    plain.forEach(({ rangeRate }, at) =>
      expect(shifted[at].doppler).toBeCloseTo((-rangeRate * 2e8) / 299_792_458, 2),
    );
    expect(none.map(({ range }) => range)).toEqual(plain.map(({ range }) => range));
    expect([...shifted, ...none].some((detection) => 'rangeRate' in detection)).toBe(false);
  });

  it('label their share of the true detections, and half of the targets say where they are', () => {
    const scene = simulateScans({ form: '3-D', seconds: 200, labelledShare: 0.3, referenceShare: 0.5 });
    const detections = detectionsOf(scene);
    expect(detections.every(({ target, origin }) => target === undefined || target === origin)).toBe(true);
    expect(average(detections.filter(({ origin }) => origin).map(({ target }) => +!!target))).toBeCloseTo(
      0.3,
      1,
    );
    const { references } = scene.request;
    expect(references.filter(({ time }) => time === 1).map(({ id }) => id)).toEqual(['t1', 't3']);
    const errors = references.flatMap(({ time, id, position }) =>
      offsetFrom(
        scene.truth.instants[time - 1].targets.find((target) => target.id === id).position,
        position,
      ),
    );
    expect(rms(errors) / references[0].sigma).toBeCloseTo(1, 1);
  });
});

describe('the scene', () => {
  it('is the same for one seed, whole or streamed, and keeps its flights when the radar changes', () => {
    const options = { seed: 7, seconds: 30, startTime: 1.8e9, timeSigma: 2, lifeSeconds: 8 };
    const { request, truth } = simulateScans(options);
    expect(simulateScans(options)).toEqual({ request, truth });
    expect(simulateScans({ ...options, seed: 8 }).truth.instants).not.toEqual(truth.instants);
    expect(simulateScans({ ...options, receivers: 9, timeSigma: 0 }).truth.instants).toEqual(truth.instants);
    const { network, scans } = streamScans(options);
    expect({ ...network, scans: [...scans].map(({ scan }) => scan) }).toEqual(request);
    const times = request.scans.map(({ time }) => time);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect(truth.instants.map(({ time }) => time - 1.8e9)).toEqual(
      Array.from({ length: 29 }, (_, at) => at + 1),
    );
  });

  it('has the stated errors of receivers, biases and clocks', () => {
    const { request, truth } = simulateScans({
      form: '3-D',
      receivers: 2000,
      seconds: 0,
      receiverSigma: 50,
      biasSigma: 20,
      timeSigma: 0.5,
    });
    const errors = request.receivers.map(({ position }, at) =>
      offsetFrom(truth.receivers[at].position, position),
    );
    request.receivers[0].sigma.forEach((sigma, axis) =>
      expect(rms(errors.map((error) => error[axis])) / sigma).toBeCloseTo(1, 1),
    );
    expect(rms(truth.links.map(({ bias }) => bias)) / 20).toBeCloseTo(1, 1);
    expect(rms(truth.links.map(({ clock }) => clock)) / 0.5).toBeCloseTo(1, 1);
  });

  it('lies about the sensors that it is given, even across the date line', () => {
    const receivers = [179.8, -179.9, 179.95].map((lon, id) => ({
      id: `site ${id}`,
      position: { lat: -17 + id / 10, lon, alt: 30 },
    }));
    const { request, truth } = simulateScans({ receivers, transmittersHeard: 2, targets: 30, seconds: 3 });
    expect(request.receivers).toEqual(receivers);
    expect(request.detection.links).toHaveLength(6);
    const { min, max } = request.region;
    expect([min.lon, max.lon]).toEqual([expect.closeTo(179.48, 1), expect.closeTo(-179.58, 1)]);
    for (const { position } of truth.instants[0].targets)
      expect(
        position.lat > min.lat &&
          position.lat < max.lat &&
          (position.lon > min.lon || position.lon < max.lon),
      ).toBe(true);
  });

  it.each([
    [{ target: 3 }, '/target is not a known key'],
    [{ motion: 'bird' }, '/motion must be one of'],
    [{ probability: 0.2, missRun: 2 }, '/missRun must be at least 4.00'],
    [{ minRangeRate: 900 }, '/minRangeRate must be below'],
    [{ transmittersHeard: 3 }, '/transmittersHeard must be at most 2'],
    [{ form: '3-D', receivers: [{ id: 1, position: [0, 0] }] }, '/receivers/0/position must be 3-D'],
    [{ receivers: [1, '1'].map((id) => ({ id, position: [0, 0] })) }, '/receivers/1/id repeats'],
    [{ seconds: 1e6 }, 'past the limit'],
  ])('refuses %j', (options, message) => expect(() => simulateScans(options)).toThrow(message));
});
