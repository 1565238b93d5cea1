// `npm run bench:lund -- FOLDER [--plot] [--tracking-only]`: accuracy and real coverage on the Lund flights, with no start given.
// Data: Kalle Åström, Lund University; Batstone, Oskarsson and Åström, EUSIPCO 2016.
import { parseArgs } from 'node:util';
import * as Plot from '@observablehq/plot';
import { COLOURS, writeFigure } from '../scripts/svg.ts';
import { localize } from '../src/index.ts';
import { Random } from '../src/math/random.ts';
import { average, quantile } from '../test/support/experiments.ts';
import { squaredMahalanobis } from '../test/support/reference.ts';
import { apart, times } from '../test/support/scenes.ts';
import { readFlights } from './field-files.ts';
import { greatestEpochRate, trackFlight } from './lund-tracking.ts';

const CHI_SQUARE_95_SPACE = 7.815;
const [MOVED_METRES, MOVED_DRAWS] = [0.3, 8];
const BIAS_SIGMA_METRES = 0.2;
/** The truth is tried this many epochs early and late, in stretches of this many epochs. */
const [MOST_LAG, STRETCH] = [5, 50];
/** Epochs a second: the rate that the tracker is given, and others that show how much it matters. */
const [ASSUMED_RATE, OTHER_RATES] = [10, [5, 15, 30]];

const { positionals, values: flags } = parseArgs({
  options: { plot: { type: 'boolean' }, 'tracking-only': { type: 'boolean' } },
  allowPositionals: true,
});
if (positionals.length !== 1)
  throw new Error('Give the folder that holds sensors.csv, measurements.csv and truth.csv.');
const flights = readFlights(positionals[0]);

const stating = (request, prior) => ({
  ...request,
  receivers: request.receivers.map((receiver) => ({ ...receiver, ...prior })),
});
const MODELS = {
  'plain least squares': (request) => request,
  offsets: (request, sigma) => stating(request, { sigma, biasSigma: BIAS_SIGMA_METRES }),
  'offsets, robust': (request, sigma) => ({ ...MODELS.offsets(request, sigma), noise: 'robust' }),
};

function score(targets, truth, lag = 0) {
  return targets.flatMap((target) => {
    const point = truth.has(target.id) && truth.get(String(+target.id + lag));
    if (!target.mean || !point) return [];
    const isHeld = [target, ...target.alternatives].some(
      (place) => squaredMahalanobis(place, point) < CHI_SQUARE_95_SPACE,
    );
    return [{ id: target.id, error: apart(target.mean, point), isHeld }];
  });
}

const medianError = (rows) =>
  quantile(
    rows.map(({ error }) => error),
    0.5,
  );
const describe = (rows) =>
  `${medianError(rows).toFixed(3)} m, ${(100 * average(rows.map(({ isHeld }) => +isHeld))).toFixed(0)}%`;
const byFlight = (rows) => ({
  ...Object.fromEntries(flights.map(({ name }, i) => [`flight ${name}`, describe(rows[i])])),
  both: describe(rows.flat()),
});

/** Each stretch against the truth shifted by the lag that suits it best. */
function scoreRealigned(targets, truth) {
  return times(Math.ceil(targets.length / STRETCH), (stretch) => {
    const own = targets.slice(stretch * STRETCH, (stretch + 1) * STRETCH);
    const lagged = times(2 * MOST_LAG + 1, (i) => score(own, truth, i - MOST_LAG)).filter(
      (rows) => rows.length > 0,
    );
    return lagged.sort((a, b) => medianError(a) - medianError(b))[0] ?? [];
  }).flat();
}

/** The ranges' errors at the truth, less each anchor's median. */
function rangeErrors({ request, truth }) {
  return request.receivers.map(({ id, position }) => {
    const own = request.measurements.filter(({ receiver, target }) => receiver === id && truth.has(target));
    const errors = own.map(({ target, range }) => range - apart(position, truth.get(target)));
    const offset = quantile(errors, 0.5);
    return errors.map((error) => error - offset).filter((error) => Math.abs(error) < 0.7);
  });
}

function plotFlight({ name, request, truth }) {
  const lineOf = (targets) =>
    targets.filter(({ id, mean }) => mean && truth.has(id)).map(({ id, mean }) => [...mean, +id]);
  const [plain, best] = ['plain least squares', 'offsets, robust'].map((model) =>
    lineOf(localize(MODELS[model](request)).targets),
  );
  const path = [...truth].map(([epoch, point]) => [...point, +epoch]);
  const panel = (heading, width, [x, y], axes) => ({
    heading,
    width,
    height: 380,
    marginBottom: 40,
    ...axes,
    marks: [
      Plot.dot(plain, { x, y, r: 1.3, fill: COLOURS.orange, clip: true }),
      Plot.dot(best, { x, y, r: 1.3, fill: COLOURS.blue, clip: true }),
      Plot.line(path, { x, y, stroke: '#222', strokeWidth: 1 }),
      ...(x === '0'
        ? [
            Plot.dot(
              request.receivers.map(({ position }) => position),
              { x, y, symbol: 'triangle', r: 6, fill: COLOURS.green },
            ),
          ]
        : []),
    ],
  });
  const across = (label) => ({ label, domain: [-2, 2], grid: true });
  writeFigure(
    'docs/images/flight.svg',
    [
      panel(`Flight ${name} from above`, 380, ['0', '1'], { x: across('x (m)'), y: across('y (m)') }),
      panel('Its height', 520, ['3', '2'], {
        x: { label: 'epoch' },
        y: { label: 'z (m)', domain: [-0.6, 2.4], grid: true },
      }),
    ],
    [
      { label: 'motion capture', colour: '#222' },
      { label: 'plain least squares', colour: COLOURS.orange, glyph: '●' },
      { label: 'offsets, robust', colour: COLOURS.blue, glyph: '●' },
      { label: 'anchor', colour: COLOURS.green, glyph: '▲' },
    ],
  );
}

function printSingleEpochs() {
  const table = {};
  for (const [model, prepare] of Object.entries(MODELS)) {
    table[`surveyed: ${model}`] = byFlight(
      flights.map(({ request, truth }) => score(localize(prepare(request)).targets, truth)),
    );
  }
  const solved = flights.map(({ request }) => localize(MODELS['offsets, robust'](request)));
  table['the same, truth realigned'] = byFlight(
    flights.map(({ truth }, i) => scoreRealigned(solved[i].targets, truth)),
  );
  const scatters = flights.map((flight) =>
    Math.sqrt(
      average(
        rangeErrors(flight)
          .flat()
          .map((error) => error ** 2),
      ),
    ),
  );
  table['the same, noise as measured'] = byFlight(
    flights.map(({ request, truth }, i) =>
      score(localize({ ...MODELS['offsets, robust'](request), rangeSigma: scatters[i] }).targets, truth),
    ),
  );
  for (const [model, prepare] of Object.entries(MODELS)) {
    const random = new Random(1);
    const move = (receiver) => ({
      ...receiver,
      position: receiver.position.map((value) => value + MOVED_METRES * random.normal()),
    });
    const scoreMoved = ({ request, truth }) =>
      score(
        localize(prepare({ ...request, receivers: request.receivers.map(move) }, MOVED_METRES)).targets,
        truth,
      );
    table[`moved: ${model}`] = byFlight(
      flights.map((flight) => times(MOVED_DRAWS, () => scoreMoved(flight)).flat()),
    );
  }
  console.log('Median 3-D error, and how often a returned 95% ellipsoid holds the truth');
  console.table(table);
  flights.forEach((flight, i) => {
    const products = rangeErrors(flight).flatMap((errors) =>
      errors.slice(1).map((error, epoch) => error * errors[epoch]),
    );
    const { noiseScale, errorSharing } = solved[i].summary.fit;
    console.log(
      `flight ${flight.name}: errors at the truth scatter by ${scatters[i].toFixed(2)} m, with a correlation of`,
      `${(average(products) / scatters[i] ** 2).toFixed(2)} from epoch to epoch; the residuals show`,
      `${(noiseScale * flight.request.rangeSigma).toFixed(2)} m and an errorSharing of ${errorSharing.toFixed(0)}`,
    );
  });
}

function printTracking() {
  const tracked = (rate, biasSigma) =>
    flights.map((flight) => score(trackFlight(flight, rate, biasSigma), flight.truth));
  const withCount = (rows) => ({ ...byFlight(rows), epochs: rows.flat().length });
  const singly = (model) =>
    flights.map(({ request, truth }) => score(localize(MODELS[model](request)).targets, truth));
  console.log(
    `Each flight as one labelled \`drone\`, with the anchors as surveyed. The files have no times, so ${ASSUMED_RATE} epochs`,
    `a second are assumed: above ${Math.min(...flights.map(greatestEpochRate)).toFixed(0)}, the truth would fall faster than gravity.`,
    'A track uses no later epoch, while single epochs take their offsets from the whole flight.',
  );
  console.table({
    'single epochs': withCount(singly('plain least squares')),
    tracked: withCount(tracked(ASSUMED_RATE)),
    'single epochs, offsets, robust': withCount(singly('offsets, robust')),
    'tracked, offsets': withCount(tracked(ASSUMED_RATE, BIAS_SIGMA_METRES)),
    ...Object.fromEntries(
      OTHER_RATES.map((rate) => [
        `the same, ${rate} epochs a second`,
        withCount(tracked(rate, BIAS_SIGMA_METRES)),
      ]),
    ),
  });
}

if (!flags['tracking-only']) printSingleEpochs();
printTracking();
if (flags.plot) plotFlight(flights[0]);
