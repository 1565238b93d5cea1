import proj4 from 'proj4';
import { describe, expect, it } from 'vitest';
import { outlineEllipse } from '../../src/api/formats/ellipse-outline.ts';
import { geoJsonResultSchema } from '../../src/api/formats/geojson-schema.ts';
import { localize, toGeoJson } from '../../src/index.ts';
import { paperRequest } from '../support/requests.ts';

const signedArea = (ring) =>
  ring.slice(1).reduce((sum, [x, y], at) => {
    const [[x0, y0], [lastX, lastY]] = [ring[0], ring[at]];
    return sum + ((lastX - x0) * (y - y0) - (x - x0) * (lastY - y0)) / 2;
  }, 0);

/** As a GIS decides it: in the plane of longitude and latitude. */
const contains = (ring, [x, y]) =>
  ring.slice(1).filter(([x1, y1], at) => {
    const [x0, y0] = ring[at];
    return y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0);
  }).length %
    2 ===
  1;

describe.each([
  ['in mid-latitudes', -34.9, 138.6, 1],
  ['across the antimeridian from the west', -16.8, 179.995, 2],
  ['across it from the east', 52, -179.995, 2],
  ['centred on it', 0, 180, 2],
  ['beside the north pole', 89.985, 20, 1],
  ['beside the pole and across the antimeridian', 89.985, 170, 2],
  ['round the north pole', 89.996, 100, 1],
  ['round the south pole', -89.996, -179, 1],
  ['centred on a pole', -90, 0, 1],
])('an ellipse %s', (_, lat, lon, parts) => {
  const ellipse = { semiMajor: 2000, semiMinor: 700, orientationDeg: 30, confidence: 0.95 };
  const rings = outlineEllipse({ lat, lon, alt: 0 }, ellipse);
  // At this size, a stereographic map about the centre is the tangent plane to well under a millimetre.
  const map = proj4('WGS84', `+proj=stere +lat_0=${lat} +lon_0=${lon} +k=1 +ellps=WGS84`);
  const [cos, sin] = [Math.cos(Math.PI / 6), Math.sin(Math.PI / 6)];

  it('has closed counter-clockwise rings that stay on the map', () => {
    expect(rings).toHaveLength(parts);
    for (const ring of rings) {
      expect(ring.at(-1)).toEqual(ring[0]);
      expect(signedArea(ring)).toBeGreaterThan(0);
      expect(ring.filter(([x, y]) => !(Math.abs(x) <= 180 && Math.abs(y) <= 90))).toEqual([]);
    }
  });

  it('has its corners where proj4 puts the curve', () => {
    const corners = rings.flat().filter(([x]) => Math.abs(x) < 180);
    expect(corners.length).toBeGreaterThan(68);
    for (const corner of corners) {
      const [east, north] = map.forward([...corner]);
      const radius = Math.hypot((east * cos + north * sin) / 2000, (north * cos - east * sin) / 700);
      expect(radius).toBeCloseTo(1, 5);
    }
  });

  it('covers the inside and nothing else', () => {
    for (let angle = 0.05; angle < 2 * Math.PI; angle += 0.1) {
      for (const radius of [0.3, 0.99, 1.01, 3]) {
        const [along, across] = [2000 * radius * Math.cos(angle), 700 * radius * Math.sin(angle)];
        const point = map.inverse([along * cos - across * sin, along * sin + across * cos]);
        expect(rings.some((ring) => contains(ring, point))).toBe(radius < 1);
      }
    }
  });
});

it('gives an ellipse with one exact axis some area', () => {
  const [ring] = outlineEllipse(
    { lat: 50, lon: 8, alt: 0 },
    { semiMajor: 5, semiMinor: 0, orientationDeg: 70 },
  );
  expect(signedArea(ring)).toBeGreaterThan(0);
});

describe('a result', () => {
  const { summary } = localize(paperRequest());
  const diagonal = (...variances) =>
    variances.map((variance, i) => variances.map((_, j) => (i === j ? variance : 0)));
  const belief = (alt, sigma) => ({
    mean: { lat: 10, lon: 20, alt },
    covariance: diagonal(sigma ** 2, sigma ** 2, 9),
    ellipse: { semiMajor: 2.45 * sigma, semiMinor: 2.45 * sigma, orientationDeg: 0, confidence: 0.95 },
  });
  const { mean, covariance } = belief(-500, 4);
  const rest = { summary, warnings: [{ code: 'ambiguous', message: '', ids: ['t'] }], meta: { frame: 7 } };
  const collection = toGeoJson({
    targets: [
      {
        id: 't',
        status: 'ambiguous',
        ...belief(500, 2),
        probability: 0.6,
        alternatives: [{ mean, covariance, probability: 0.4 }],
      },
      {
        id: 'u',
        status: 'underdetermined',
        mean: null,
        covariance: null,
        ellipse: null,
        probability: 0,
        alternatives: [],
      },
    ],
    receivers: [{ id: 'r', ...belief(0, 1), bias: { mean: -0.2, sigma: 0.1 }, meta: 'mast' }],
    transmitters: [{ id: 'x', ...belief(0, 0) }],
    ...rest,
  });

  it('has a point for every solution, and an ellipse for each that is uncertain', () => {
    expect(geoJsonResultSchema.parse(collection)).toEqual(collection);
    expect(
      collection.features.map(({ geometry, properties: { id, rank } }) => [id, rank, geometry?.type]),
    ).toEqual([
      ['t', 1, 'Polygon'],
      ['t', 2, 'Polygon'],
      ['r', 1, 'Polygon'],
      ['t', 1, 'Point'],
      ['t', 2, 'Point'],
      ['u', 1, undefined],
      ['r', 1, 'Point'],
      ['x', 1, 'Point'],
    ]);
  });

  it('loses nothing', () => {
    expect(collection).toMatchObject(rest);
    expect(collection.features[4]).toMatchObject({
      geometry: { coordinates: [20, 10, -500] },
      properties: {
        status: 'ambiguous',
        probability: 0.4,
        covariance,
        sigmaUp: 3,
        semiMajor: expect.closeTo(9.79, 2),
      },
    });
    expect(collection.features[6].properties).toMatchObject({ bias: -0.2, biasSigma: 0.1, meta: 'mast' });
  });

  it('is refused if Cartesian', () => {
    expect(() => toGeoJson(localize(paperRequest()))).toThrow('WGS84');
  });
});
