import { quantile } from 'd3-array';
import { expect, it } from 'vitest';
import { boundMap, simulateScans, track } from '../../src/index.ts';
import { accuracyRequest, defaultAssumptions } from '../../src/viewer/live/model/accuracy-request.ts';
import { chartEllipse, degreesAt, groundOf, mercator } from '../../src/viewer/live/model/ground.ts';
import { healthOf } from '../../src/viewer/live/model/links.ts';
import { outlineOf } from '../../src/viewer/live/model/outlines.ts';
import { hearingsOf } from '../../src/viewer/live/model/range-curves.ts';
import { nextSky, TRAIL_SECONDS } from '../../src/viewer/live/model/sky.ts';

const ON_THE_DATE_LINE = { lat: -17, lon: 180, alt: 0 };

/** The report frames of a simulated scene, each with the network as it is at the end. */
function framesOf(scene) {
  const { request } = simulateScans({ seconds: 20, targets: 2, ...scene });
  const { reports, receivers, transmitters, links, warnings } = track({ ...request, include: ['details'] });
  return reports.map((report) => ({ ...report, receivers, transmitters, links, warnings }));
}
const skyAfter = (frames) => frames.reduce(nextSky, undefined);

it('charts a place where EPSG:3857 has it, and back', () => {
  const [x, y] = mercator(10, 60);
  expect([x, y]).toEqual([expect.closeTo(1_113_194.9, 0), expect.closeTo(8_399_737.9, 0)]);
  expect(degreesAt(x, y)).toEqual({ lat: expect.closeTo(60, 9), lon: expect.closeTo(10, 9) });
});

it('doubles an ellipse at 60°, as the chart does the ground', () => {
  const mean = { lat: 60, lon: 10, alt: 0 };
  expect(
    chartEllipse(groundOf(mean), mean, { semiMajor: 100, semiMinor: 10, orientationDeg: 90 }),
  ).toMatchObject({
    majorMetres: expect.closeTo(200),
    minorMetres: expect.closeTo(20),
    angleRadians: expect.closeTo(Math.PI / 2),
  });
});

it.each([
  ['excess', { centre: ON_THE_DATE_LINE, biasSigma: 300, targets: 6, seconds: 60 }],
  ['bistatic', { form: '2-D' }],
  ['direct', { form: '3-D' }],
  ['roundTrip', { form: '2-D' }],
])('draws each %s range through its track', (rangeKind, scene) => {
  const sky = skyAfter(framesOf({ rangeKind, rangeSigma: 5, ...scene }));
  const missesMetres = [...sky.flights.values()].flatMap((flight) =>
    hearingsOf(sky, flight).map(({ curve }) =>
      Math.min(...curve.map(([x, y]) => Math.hypot(x - flight.at[0], y - flight.at[1]))),
    ),
  );
  expect(missesMetres.length).toBeGreaterThanOrEqual(8);
  // Not the greatest: over a link's baseline, a metre of range moves the curve by hundreds.
  expect(quantile(missesMetres, 0.9)).toBeLessThan(25);
});

it('keeps a network on the date line in one piece, and maps its accuracy', () => {
  const sky = skyAfter(framesOf({ centre: ON_THE_DATE_LINE, seconds: 3 }));
  const eastings = sky.report.receivers.map(({ mean }) => sky.ground.chart(mean)[0]);
  expect(Math.max(...eastings) - Math.min(...eastings)).toBeLessThan(100e3);
  const [x, y] = sky.ground.chart(ON_THE_DATE_LINE);
  const view = { min: [x - 50e3, y - 50e3, 0], max: [x + 50e3, y + 50e3, 0] };
  const { request, west } = accuracyRequest(sky, view, defaultAssumptions(sky));
  const map = boundMap(JSON.parse(JSON.stringify({ ...request, grid: { ...request.grid, size: [3, 3] } })));
  expect(map.x[1]).toBeCloseTo(180);
  expect(mercator(west + map.x[1] - map.x[0], 0)[0]).toBeCloseTo(x, 0);
  expect(map.horizontalRmse[1][1]).toBeLessThan(map.horizontalRmse[0][0]);
});

it('bounds its trails, repeats nothing after a resume, and forgets a network that is replaced', () => {
  const frames = framesOf({});
  const sky = skyAfter(frames);
  const trailsOf = ({ flights }) => [...flights.values()].map(({ trail }) => trail.map(({ time }) => time));
  expect(trailsOf(sky)[0].length).toBeGreaterThan(5);
  const resumed = frames.slice(-5).reduce(nextSky, sky);
  expect(trailsOf(resumed)).toEqual(trailsOf(sky));
  expect(resumed.links).toMatchObject(sky.links.map(({ echoes }) => ({ echoes })));

  const time = sky.report.time + TRAIL_SECONDS + 1;
  expect(trailsOf(nextSky(sky, { ...sky.report, time }))[0]).toEqual([time]);
  const elsewhere = nextSky(sky, framesOf({ form: 'geodetic' }).at(-1));
  expect(elsewhere.ground.isEarth).toBe(true);
  expect(trailsOf(elsewhere)[0]).toHaveLength(1);
});

it("blames only the link that a warning names, and not its receiver's others", () => {
  const warnings = [
    { code: 'link_disagrees', ids: ['r1'], message: 'On link "r1" with "tx2", ranges are long.' },
  ];
  const wordOf = (receiver, transmitter) =>
    healthOf({ result: { receiver, transmitter, scans: 9 }, heardAt: 9, gapSeconds: 1 }, 9, warnings).word;
  expect([wordOf('r1', 'tx1'), wordOf('r1', 'tx2'), wordOf('r2', 'tx2')]).toEqual([
    'Sending',
    'Disagrees',
    'Sending',
  ]);
});

it('carries a coast across the date line, and closes one that circles the pole', () => {
  const island = outlineOf(
    [
      [179, -16],
      [-179, -16],
      [-179, -17],
      [179, -16],
    ],
    true,
  );
  expect(island.max[0] - island.min[0]).toBeCloseTo(mercator(2, 0)[0]);
  const continent = outlineOf(
    [
      [-180, -70],
      [-60, -70],
      [60, -70],
      [-180, -70],
    ],
    true,
  );
  expect(continent.min[1]).toBe(mercator(0, -90)[1]);
});
