import { describe, expect, it } from 'vitest';
import { RANGE_KINDS } from '../../src/model/measurements/index.ts';
import { rangesAround, Spheroid } from '../../src/tracking/birth/ellipse.ts';
import { SLOT } from '../../src/tracking/model/cluster.ts';
import { Echo } from '../../src/tracking/model/echo.ts';
import { contextOf, derivative, expectNear, gradient, RANGE_OF } from './models.ts';

const RECEIVER = [900, -400, 30];
const TRANSMITTER = [-1200, 700, 260];
const STATE = [2500, 3100, 1400, -120, 70, 9, 2, -3, 0.5];

const linkOf = (rangeKind, receiver = RECEIVER, transmitter = TRANSMITTER) =>
  contextOf({
    rangeKind,
    receivers: [{ id: 'r', position: receiver }],
    transmitters: [{ id: 't', position: transmitter }],
  }).cluster.links[0];

it('gives the range, rate and acceleration of a 3-4-5 triangle', () => {
  // Legs of 500 and 400 m, along (0.6, 0.8) and (0, 1), over a baseline of 300 m.
  const link = linkOf('excess', [0, 0], [300, 0]);
  const echo = new Echo().at(link, Float64Array.of(300, 400, 0, 10, 5, 0, 0, 1, 0));
  expect(echo.range.value).toBeCloseTo(500 + 400 - 300, 6);
  expect(echo.rate.value).toBeCloseTo(10 + 5, 6);
  expect(echo.acceleration.value).toBeCloseTo(0.8 + 25 / 500 + 1 + 100 / 400, 6);
  expect(echo.verticalCurvature).toBeCloseTo(1 / 500 + 1 / 400, 9);
});

describe.each(RANGE_KINDS)('%s ranges', (kind) => {
  describe.each([0, 0.4])('with a clock %d s late', (clockSeconds) => {
    const slots = [...RECEIVER, ...TRANSMITTER, 0, clockSeconds];
    const rangeAt = (state, cluster, time = 0) => {
      const t = time - cluster[SLOT.clock];
      const x = [0, 1, 2].map((axis) => state[axis] + t * state[3 + axis] + (t * t * state[6 + axis]) / 2);
      return RANGE_OF[kind](x, cluster.slice(0, 3), cluster.slice(3, 6)) + cluster[SLOT.bias];
    };
    const rateAt = (state, cluster, time = 0) => derivative((by) => rangeAt(state, cluster, time + by), 0.05);
    const echo = new Echo().at({ ...linkOf(kind), clockSeconds }, Float64Array.from(STATE));

    it.each([
      ['range', rangeAt],
      ['rate', rateAt],
    ])('have the %s and the derivatives of finite differences', (name, valueAt) => {
      const row = echo[name];
      expect(row.value).toBeCloseTo(valueAt(STATE, slots), 6);
      const byState = gradient((state) => valueAt(state, slots), STATE, 0.05);
      const bySlot = gradient((cluster) => valueAt(STATE, cluster), slots, 0.05);
      expectNear(row.byState, byState, 1e-6);
      expectNear(row.bySlot, bySlot, 1e-7);
    });

    it('have the rate of the rate, and the curvature in height', () => {
      const slopeAt = (z) => derivative((by) => rangeAt(STATE.with(2, z + by), slots), 1);
      const acceleration = derivative((time) => rateAt(STATE, slots, time), 0.05);
      const curvature = derivative((by) => slopeAt(STATE[2] + by), 1);
      expect(echo.acceleration.value).toBeCloseTo(acceleration, 5);
      expect(echo.verticalCurvature).toBeCloseTo(curvature, 9);
    });
  });

  it('have a spheroid whose sections lie on the range, up to its top', () => {
    const link = linkOf(kind);
    const range = RANGE_OF[kind](STATE.slice(0, 3), RECEIVER, TRANSMITTER);
    const spheroid = new Spheroid(link, range, 1);
    const zAt = (share) => spheroid.centre[2] + share * spheroid.halfHeight;
    for (const share of [-0.999, -0.3, 0, 0.6, 0.999]) {
      const section = spheroid.section(zAt(share));
      const ranges = rangesAround(link, section);
      ranges.forEach((own, i) => {
        const point = Array.from(section.subarray(3 * i, 3 * i + 3));
        expect([RANGE_OF[kind](point, RECEIVER, TRANSMITTER) - range, own - range]).toEqual([
          expect.closeTo(0, 6),
          expect.closeTo(0, 6),
        ]);
      });
      expectNear(section.subarray(-3), section.subarray(0, 3), 1e-12);
    }
    expect(spheroid.section(zAt(1.001))).toBeUndefined();
    expect(spheroid.section(zAt(-1.001))).toBeUndefined();
  });
});

it('lengthens a range that noise has made shorter than the baseline', () => {
  const link = linkOf('excess');
  const spheroid = new Spheroid(link, -20, 5);
  for (const range of rangesAround(link, spheroid.section(spheroid.centre[2])))
    expect(range).toBeCloseTo(5, 6);
});
