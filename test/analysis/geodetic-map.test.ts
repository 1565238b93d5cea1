import { describe, expect, it } from 'vitest';
import { boundMapResultSchema } from '../../src/api/schemas/bound-map.ts';
import { bound, boundMap } from '../../src/index.ts';
import { ECHOFIX, run } from '../support/commands.ts';
import { useService } from '../support/service.ts';

const service = useService();
const wrap = (lon) => ((lon + 540) % 360) - 180;
const cornersOf = ({ x, y }) => [x[0], y[0], x.at(-1), y.at(-1)];
const near = (values) => values.map((value) => expect.closeTo(value, 6));

function network(lat, lon, sigma = 20) {
  const site = (id, north, east, alt) => ({
    id,
    position: { lat: lat + north, lon: wrap(lon + east), alt },
    sigma,
  });
  return {
    receivers: [site('a', 0.2, -0.3, 80), site('b', -0.2, -0.1, 20), site('c', 0.1, 0.3, 150)],
    transmitters: [site('tower', -0.1, 0.1, 320), site('mast', 0.15, 0, 500)],
    rangeSigma: 30,
  };
}
const london = network(51.5, 0);
const LINKS = [
  { receiver: 'a', transmitter: 'tower' },
  { receiver: 'b', transmitter: 'mast', sigma: 90 },
  { receiver: 'c', transmitter: 'tower' },
];

describe('a map is /bound at each point', () => {
  const flat = {
    receivers: [
      [0, 90],
      [70, 10],
      [-40, 30],
    ].map((position, id) => ({ id, position })),
    rangeSigma: 1,
  };
  it.each([
    ['uncertain sites', london],
    ['exact sites', network(-33.9, 151.2, 0)],
    ['the date line', network(-17, 179.95)],
    ['a pole', network(89.7, 10)],
    ['some links', { ...london, links: LINKS }],
    ['two links and an altitude', { ...london, links: LINKS.slice(1), altitude: { mean: 0, sigma: 500 } }],
    ['an exact altitude', { ...london, altitude: { mean: 9000, sigma: 0 } }],
    ['2-D', flat, {}],
  ])('%s', (_, { links, ...layout }, height = { z: 9000 }) => {
    const { x, y, z, rmse, horizontalRmse } = boundMapResultSchema.parse(
      boundMap({ ...layout, links, include: ['horizontal'], grid: { size: [4, 3], ...height } }),
    );
    expect([rmse.length, rmse[0].length]).toEqual([3, 4]);
    for (const [row, north] of y.entries()) {
      for (const [column, east] of x.entries()) {
        const position = z === undefined ? [east, north] : { lat: north, lon: wrap(east), alt: z };
        const measurements = links?.map((link) => ({ ...link, target: 't' }));
        const [alone] = bound({ ...layout, targets: [{ id: 't', position }], measurements }).targets;
        const horizontal = Math.sqrt(alone.covariance[0][0] + alone.covariance[1][1]);
        expect(rmse[row][column] / alone.rmse).toBeCloseTo(1, 4);
        expect(horizontalRmse[row][column] / horizontal).toBeCloseTo(1, 4);
      }
    }
  });
});

describe('a geodetic grid', () => {
  const mapOf = (layout, grid) => boundMap({ ...layout, grid: { size: [3, 3], z: 5000, ...grid } });

  it('is by default square on the ground, and twice as wide as the sites', () => {
    expect(cornersOf(mapOf(network(60, 10)))).toEqual(near([9.2, 59.6, 10.8, 60.4]));
    expect(cornersOf(mapOf(network(0, -179.9)))).toEqual(near([179.5, -0.6, 180.7, 0.6]));
    expect(cornersOf(mapOf(network(89.7, 0)))).toEqual(near([-180, 89.3, 180, 90]));
  });

  it('runs east across the date line, however the longitudes are numbered', () => {
    const fiji = network(-17, 180);
    const min = { lat: -18, lon: 179 };
    const map = mapOf(fiji, { min, max: { lat: -16, lon: -179 } });
    expect(map.x).toEqual([179, 180, 181]);
    expect(mapOf(fiji, { min, max: { lat: -16, lon: 181 } })).toEqual(map);
    expect(mapOf({ ...fiji, region: { min, max: { lat: -16, lon: -179 } } })).toEqual(map);
  });

  it("is at the targets' height, or else the altitude's", () => {
    const layout = { ...london, altitude: { mean: 700, sigma: 50 }, grid: { size: [2, 2] } };
    const targets = [{ id: 't', position: { lat: 51, lon: 0 } }];
    expect(boundMap({ ...layout, targets, defaultAlt: 300 }).z).toBe(300);
    expect(Object.entries(boundMap(layout)).slice(2)).toEqual([
      ['z', 700],
      ['rmse', expect.any(Array)],
    ]);
  });

  it('is null where too few links exist', () => {
    expect(new Set(mapOf({ ...london, links: LINKS.slice(1) }).rmse.flat())).toEqual(new Set([null]));
  });

  it.each([
    ['/grid/z is required', {}, { z: undefined }],
    ['/grid/z must be at least', {}, { z: -7e6 }],
    ['/grid/min must be {lat, lon}', {}, { min: [0, 51] }],
    ['/grid/max/lat', {}, { max: { lat: 91, lon: 0 } }],
    ['/grid/max must leave', {}, { min: { lat: 52, lon: 0 }, max: { lat: 51, lon: 1 } }],
    ['/grid/min must leave', {}, { min: { lat: 51, lon: 5 } }],
    ['/links/1/receiver is "d"', { links: [LINKS[0], { receiver: 'd', transmitter: 'mast' }] }, {}],
    ['/links/0/transmitter is required', { links: [{ receiver: 'a' }] }, {}],
  ])('is refused: %s', (words, change, grid) => {
    expect(() => mapOf({ ...london, ...change }, grid)).toThrow(words);
  });

  it('is the same by route and by command', async () => {
    const request = { ...london, links: LINKS, include: ['horizontal'], grid: { size: [2, 2], z: 5000 } };
    await service.http.post('/bound/map').send(request).expect(200, boundMap(request));
    const { stdout } = await run([...ECHOFIX, 'bound', '--map', '-'], { input: JSON.stringify(request) });
    expect(JSON.parse(stdout)).toEqual(boundMap(request));
  });
});
