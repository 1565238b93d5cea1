// `npm run picture:tracks`: draws docs/images/tracks.svg, from one link's raw detections to the tracks of five.
import * as Plot from '@observablehq/plot';
import { simulateScans } from '../src/api/simulate-scans.ts';
import { track } from '../src/index.ts';
import { times } from '../test/support/scenes.ts';
import { COLOURS, writeFigure } from './svg.ts';

const HALF_WIDTH_KM = 40;
const PANEL_PIXELS = 460;
/** At their true size the ellipses would be under a pixel wide. */
const ELLIPSE_SCALE = 20;
const ELLIPSE_EVERY_SECONDS = 45;

const { request, truth } = simulateScans({
  seed: 4,
  form: '3-D',
  rangeKind: 'excess',
  seconds: 182,
  targets: 8,
  halfWidth: 1000 * HALF_WIDTH_KM,
  rangeSigma: 50,
  rangeRateSigma: 1,
  probability: 0.7,
  missRun: 3,
  clutterPerLink: 3,
  tones: 1,
  maxRange: 100e3,
  minRangeRate: 15,
  biasSigma: 50,
});
const { reports } = track(request);

const inKm = ([x, y]) => ({ x: x / 1000, y: y / 1000 });

function detectionPanel({ receiver, transmitter }) {
  const detections = request.scans.flatMap((scan, index) =>
    scan.receiver === receiver && scan.transmitter === transmitter
      ? scan.detections.map(({ range, rangeRate }, nth) => ({
          x: range / 1000,
          y: rangeRate,
          origin: truth.origins[index][nth],
        }))
      : [],
  );
  const dots = (isEcho, fill) =>
    Plot.dot(
      detections.filter(({ origin }) => (origin !== null) === isEcho),
      { x: 'x', y: 'y', r: 1.1, fill },
    );
  return {
    heading: `Three minutes of detections on one of ${truth.links.length} links`,
    width: PANEL_PIXELS,
    height: PANEL_PIXELS,
    marginLeft: 50,
    marginBottom: 40,
    x: { label: 'excess range (km)', domain: [0, 100], grid: true },
    y: { label: 'range rate (m/s)', grid: true },
    marks: [dots(false, COLOURS.grey), dots(true, COLOURS.red)],
  };
}

function outline({ mean: [x, y], ellipse: { semiMajor, semiMinor, orientationDeg } }) {
  const [cos, sin] = [Math.cos, Math.sin].map((of) => ELLIPSE_SCALE * of((orientationDeg * Math.PI) / 180));
  return times(25, (step) => {
    const [along, across] = [
      semiMajor * Math.cos((step * Math.PI) / 12),
      semiMinor * Math.sin((step * Math.PI) / 12),
    ];
    return inKm([x + along * cos - across * sin, y + along * sin + across * cos]);
  });
}

function mapPanel() {
  const flights = truth.instants.flatMap(({ targets }) =>
    targets.map(({ id, position }) => ({ id, ...inKm(position) })),
  );
  const declared = reports.flatMap(({ time, tracks }) =>
    tracks.filter(({ existence }) => existence > 0.5).map((one) => ({ ...one, time, ...inKm(one.mean) })),
  );
  const ellipses = declared
    .filter(({ time }) => time % ELLIPSE_EVERY_SECONDS === 0)
    .flatMap((one, id) => outline(one).map((point) => ({ id, ...point })));
  const lines = (points, style) => Plot.line(points, { x: 'x', y: 'y', z: 'id', clip: true, ...style });
  const sites = (sensors, style) =>
    Plot.dot(
      sensors.map(({ position }) => inKm(position)),
      { x: 'x', y: 'y', r: 5, ...style },
    );
  const axis = (label) => ({ label, domain: [-HALF_WIDTH_KM, HALF_WIDTH_KM], grid: true });
  return {
    heading: 'The tracks that the links give together',
    width: PANEL_PIXELS,
    height: PANEL_PIXELS,
    marginLeft: 40,
    marginRight: 20,
    marginTop: 20,
    marginBottom: 40,
    x: axis('east (km)'),
    y: axis('north (km)'),
    marks: [
      lines(flights, { stroke: COLOURS.orange, strokeWidth: 4.5 }),
      lines(declared, { stroke: COLOURS.blue, strokeWidth: 1.5 }),
      lines(ellipses, { stroke: '#222', strokeWidth: 0.8 }),
      sites(truth.receivers, { symbol: 'triangle', fill: COLOURS.green }),
      sites(truth.transmitters, { symbol: 'square', fill: COLOURS.pink }),
    ],
  };
}

writeFigure(
  'docs/images/tracks.svg',
  [detectionPanel(truth.links[0]), mapPanel()],
  [
    { label: 'echo', colour: COLOURS.red, glyph: '●' },
    { label: 'clutter and a tone', colour: COLOURS.grey, glyph: '●' },
    { label: 'simulated flight', colour: COLOURS.orange },
    { label: 'track', colour: COLOURS.blue },
    { label: `95% ellipse, × ${ELLIPSE_SCALE}`, colour: '#222', glyph: '○' },
    { label: 'receiver', colour: COLOURS.green, glyph: '▲' },
    { label: 'transmitter', colour: COLOURS.pink, glyph: '■' },
  ],
);
