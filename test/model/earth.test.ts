import { describe, expect, it } from 'vitest';
import { Random } from '../../src/math/random.ts';
import { frameAbout } from '../../src/model/frame.ts';
import { fromLocal, localAxes, toEcef, toGeodetic, toLocal } from '../../src/model/wgs84.ts';
import { axesAt, eastNorthUp, ecefOf, placeNear } from '../support/earth.ts';
import { apart, times } from '../support/scenes.ts';

const random = new Random(84);
const PLACES = [
  ...times(300, () => ({
    lat: random.between(-90, 90),
    lon: random.between(-180, 180),
    alt: [-1e4, 0, 1e4, 4e5, 3.6e7][Math.floor(5 * random.uniform())] * random.uniform(),
  })),
  { lat: 89.99999, lon: 12, alt: 3 },
  { lat: -89.99999, lon: -100, alt: 2835 },
  { lat: 0, lon: 180, alt: 0 },
  { lat: 51, lon: -179.9999999, alt: 9000 },
];

describe('WGS84', () => {
  it('has the axes that define it', () => {
    expect(toEcef({ lat: 0, lon: 0, alt: 10 })).toEqual([6_378_147, 0, 0]);
    expect(toEcef({ lat: 90, lon: 0, alt: 0 })[2]).toBeCloseTo(6_356_752.314245, 5);
    expect(toGeodetic(0, 0, -6_356_852.314245)).toEqual({ lat: -90, lon: 0, alt: expect.closeTo(100, 5) });
  });

  it('agrees with proj4 to a micrometre, both ways', () => {
    for (const place of PLACES) {
      expect(apart(toEcef(place), ecefOf(place))).toBeLessThan(1e-6);
      expect(apart(ecefOf(toGeodetic(...ecefOf(place))), ecefOf(place))).toBeLessThan(1e-6);
    }
  });

  it('has the east, north and up that proj4 implies', () => {
    for (const place of PLACES) {
      expect(apart(localAxes(place).flat(), axesAt(place).flat())).toBeLessThan(1e-7);
      const other = fromLocal(place, 3e5, -2e5, 1e4);
      expect(apart(toLocal(place, other), [3e5, -2e5, 1e4])).toBeLessThan(1e-6);
      expect(apart(eastNorthUp(place, other), [3e5, -2e5, 1e4])).toBeLessThan(0.05);
    }
  });
});

it("a geodetic frame keeps distances, and its height's gradient is that of finite differences", () => {
  for (const place of PLACES.slice(-20)) {
    const frame = frameAbout([{ position: place }]);
    const other = placeNear(place, 4e5, -4.5e5, 11_000);
    const points = new Float64Array(6);
    frame.toScene(place, points, 0);
    frame.toScene(other, points, 3);
    expect(apart([...points.slice(0, 3)], [...points.slice(3)])).toBeCloseTo(
      apart(ecefOf(place), ecefOf(other)),
      5,
    );
    const up = new Float64Array(3);
    expect(frame.heightMetres(points, 3, up)).toBeCloseTo(11_000, 5);
    for (let axis = 0; axis < 3; axis++) {
      const heightAt = (step) =>
        frame.heightMetres(points.with(3 + axis, points[3 + axis] + step), 3, new Float64Array(3));
      expect((heightAt(1) - heightAt(-1)) / 2).toBeCloseTo(up[axis], 7);
    }
  }
});

describe("a geodetic frame's covariances", () => {
  const frame = frameAbout([{ position: { lat: 52, lon: 4, alt: 0 } }]);
  const far = { lat: 49, lon: 9, alt: 300 };

  it('leave a round one exactly diagonal', () => {
    const packed = Float64Array.of(9, 0, 0, 9, 0, 9);
    frame.covarianceToScene(far, packed, 0);
    expect([...packed]).toEqual([9, 0, 0, 9, 0, 9]);
    expect(frame.covarianceFromScene(far, packed, 0)).toBeUndefined();
  });

  it('turn any other there and back', () => {
    const given = [9, 0, 0, 9, 0, 25];
    const packed = Float64Array.of(7, ...given);
    frame.covarianceToScene(far, packed, 1);
    const up = frame.axesAt(far).subarray(6);
    expect(packed[3]).toBeCloseTo(16 * up[0] * up[2], 12);
    expect(Math.abs(packed[3])).toBeGreaterThan(0.5);
    expect(apart([...frame.covarianceFromScene(far, packed, 1)], given)).toBeLessThan(1e-13);
  });
});
