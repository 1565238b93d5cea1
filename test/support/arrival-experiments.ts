// The Monte Carlo experiments behind the tests of arrival times and `npm run accuracy:arrivals`.
import { localize } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { SOUND_METRES_PER_SECOND, withOffsets, withTimes } from './arrival-scenes.ts';
import { average, ellipseHolds } from './experiments.ts';
import { DenseProblem } from './reference.ts';
import { apart, draw, poorScene, ringScene, times } from './scenes.ts';

const SPEED_SIGMA = 5;
const drawSpeed = (random) => SOUND_METRES_PER_SECOND + SPEED_SIGMA * random.normal();

/** Each turns a scene of known emission and speed into its own. */
export const UNKNOWNS = {
  emission: withOffsets,
  speed: (random, scene) => withTimes(scene, { speed: drawSpeed(random), sigma: SPEED_SIGMA }),
  both: (random, scene) => UNKNOWNS.speed(random, withOffsets(random, scene)),
};

/** Four targets in a ring of eight receivers known to 3 m, with noise of 1 m. The bound is the dense problem's. */
export function accuracyOfArrivals(unknown, dim, trials, seed) {
  const { truth } = ringScene(new Random(7), 4, 8, { dim });
  const random = new Random(seed);
  const requests = times(
    trials,
    () =>
      UNKNOWNS[unknown](random, draw(random, { ...truth, kind: 'direct', noise: 1, receiverSigma: 3 }))
        .request,
  );
  const results = requests.map((request) => localize(request));
  const bound = new DenseProblem(requests[0], truth).beliefs();
  const over = (list, score) =>
    average(results.flatMap((result) => result[list].map((node, i) => score(node, truth[list][i]))));
  const summarise = (list) => ({
    mseOverBound:
      over(list, (node, point) => apart(node.mean, point) ** 2) /
      average(bound[list].map(({ covariance }) => covariance.reduce((sum, row, axis) => sum + row[axis], 0))),
    coverage: over(list, (node, point) => +ellipseHolds(node, point)),
  });
  return {
    targets: summarise('targets'),
    receivers: summarise('receivers'),
    okShare: over('targets', ({ status }) => +(status === 'ok')),
  };
}

const WIDTH_METRES = 100;
const pick = (random, options) => options[Math.floor(random.uniform() * options.length)];
const inBox = (random, dim, metres, lastMetres = metres) =>
  times(dim, (axis) => random.between(-0.5, 0.5) * (axis === dim - 1 ? lastMetres : metres));

function awayFrom(random, point, metres) {
  const direction = point.map(() => random.normal());
  return point.map((value, axis) => value + (metres * direction[axis]) / Math.hypot(...direction));
}

/** What each layout changes of an array 100 m wide with two to four spare ranges, and targets in and about it. */
const POOR_LAYOUTS = {
  'nearly collinear or coplanar': { thicknesses: [0, 0.5, 3, 10] },
  'just enough sensors': { spares: [0] },
  'one spare range': { spares: [1] },
  '2 to 100 widths away': {
    place: (random, [first]) =>
      awayFrom(
        random,
        first.map(() => 0),
        2 * WIDTH_METRES * 50 ** random.uniform(),
      ),
  },
  'beside a sensor': { place: (random, [first]) => awayFrom(random, first, 10 ** random.between(-1, 0.7)) },
  "on a baseline's extension": {
    spares: [0, 1, 2],
    place: (random, [first, second]) => {
      const beyond = random.between(0.1, 3);
      return first.map((value, axis) => value + beyond * (value - second[axis]));
    },
  },
};

function drawPoorScene(random, { thicknesses = [WIDTH_METRES], spares = [2, 3, 4], place }) {
  const dim = pick(random, [2, 3]);
  const thickness = pick(random, thicknesses);
  const receivers = times(dim + 1 + pick(random, spares), () => inBox(random, dim, WIDTH_METRES, thickness));
  const targets = times(
    pick(random, [1, 2, 4]),
    () => place?.(random, receivers) ?? inBox(random, dim, 2 * WIDTH_METRES),
  );
  const errors = { noise: pick(random, [0.01, 0.1, 0.3, 1]), receiverSigma: pick(random, [0, 0, 0.1, 0.5]) };
  return withOffsets(random, draw(random, { receivers, targets, kind: 'direct', ...errors }));
}

/** For `honestyInPoorLayouts`: by name, what draws a scene. The emission is unknown, unless the name says otherwise. */
export const POOR_ARRIVALS = {
  ...Object.fromEntries(
    Object.entries(POOR_LAYOUTS).map(([name, layout]) => [name, (random) => drawPoorScene(random, layout)]),
  ),
  'thin arrays, bistatic too': (random) => UNKNOWNS.emission(random, poorScene(random)),
  'the same, only the speed unknown': (random) => UNKNOWNS.speed(random, poorScene(random)),
};
