// What the speed benchmark solves. Each scene has a name, a number of draws, and a way to draw one.
import { simulate } from '../../src/index.ts';
import { placeNear } from '../../test/support/earth.ts';
import { spoil } from '../../test/support/field-experiments.ts';
import { draw, paperScene, ringScene, times } from '../../test/support/scenes.ts';

const ring = (targets, receivers, changes) => (random) => ringScene(random, targets, receivers, changes);

/** Receivers known to 3 m, among the targets. In a square of 100 m, many a target is within a sigma or two of one. */
const scattered = (targets, receivers, sideMetres) => (random) => {
  const point = () => times(2, () => random.between(0, sideMetres));
  return draw(random, {
    receivers: times(receivers, point),
    targets: times(targets, point),
    noise: 1,
    receiverSigma: 3,
  });
};

const changed = (make, change) => (random) => {
  const { request } = make(random);
  return { request: { ...request, ...change(request, random) } };
};

function geodetic(random) {
  const { truth } = ringScene(random, 1000, 20, { dim: 3 });
  const centre = { lat: 52, lon: 4, alt: 0 };
  const nodes = (points, sigma) =>
    points.map(([x, y, z], id) => ({ id, position: placeNear(centre, x, y, 700 + z), sigma }));
  const { receivers, transmitters, targets } = truth;
  return simulate({
    receivers: nodes(receivers, 3),
    transmitters: nodes(transmitters),
    targets: nodes(targets),
    rangeSigma: 1,
  });
}

/** Sensors on a grid of 100 m, each target heard by the six nearest. */
const network = (columns, rows, targets, sigma) => (random) => {
  const sensor = (column, row) => ({ id: column * rows + row, position: [100 * column, 100 * row] });
  const measurements = times(targets, (target) => {
    const [column, row] = [random.between(0.2, columns - 2.2), random.between(0.2, rows - 1.2)];
    return times(6, (i) => {
      const { id, position } = sensor(Math.floor(column) + (i >> 1), Math.floor(row) + (i & 1));
      const range = Math.hypot(100 * column - position[0], 100 * row - position[1]) + 0.3 * random.normal();
      return { target, receiver: id, range };
    });
  }).flat();
  const receivers = times(columns * rows, (id) => {
    const { position } = sensor(Math.floor(id / rows), id % rows);
    return { id, position: position.map((value) => value + sigma * random.normal()), sigma };
  });
  return { request: { receivers, transmitters: [], rangeKind: 'direct', rangeSigma: 0.3, measurements } };
};

const FLOOR = times(6, (index) => [1000 * Math.cos(index), 1000 * Math.sin(index), 0]);

export const AGAINST_CERES = [
  { name: "3 × 5, the paper's scene", draws: 15, leastRatio: 5, make: paperScene },
  { name: '100 × 10', draws: 7, leastRatio: 10, make: ring(100, 10) },
  { name: '1,000 × 20', draws: 3, leastRatio: 20, make: ring(1000, 20) },
  { name: '100 × 10, scattered', draws: 7, make: scattered(100, 10, 1000) },
  { name: '1,000 × 20, scattered', draws: 3, make: scattered(1000, 20, 1000) },
  { name: '100 × 10, cramped', draws: 7, make: scattered(100, 10, 100) },
  { name: '1,000 × 20, cramped', draws: 3, make: scattered(1000, 20, 100) },
];

export const ALONE = [
  { name: '1,000 × 20, 3-D', draws: 3, make: ring(1000, 20, { dim: 3 }) },
  { name: '1,000 × 20, geodetic', draws: 3, make: geodetic },
  { name: '1,000 × 20, offsets', draws: 3, make: ring(1000, 20, { biasSigma: 3 }) },
  {
    name: '1,000 × 20, robust, no outliers',
    draws: 3,
    make: changed(ring(1000, 20), () => ({ noise: 'robust' })),
  },
  ...[
    [12, 8],
    [1000, 20],
  ].map(([targets, receivers]) => ({
    name: `${targets.toLocaleString('en')} × ${receivers}, robust, a tenth outliers`,
    draws: targets < 100 ? 15 : 3,
    make: changed(
      ring(targets, receivers),
      (request, random) => spoil(random, request) && { noise: 'robust' },
    ),
  })),
  {
    name: '1,000 × 6, 3-D, all with a mirror image',
    draws: 3,
    make: ring(1000, 6, { dim: 3, kind: 'direct', receivers: FLOOR, receiverSigma: 0 }),
  },
  { name: '2,000 targets, 6 ranges each, 500 exact sensors', draws: 1, make: network(25, 20, 2000, 0) },
  { name: '2,000 targets, 6 ranges each, 20,000 exact sensors', draws: 1, make: network(200, 100, 2000, 0) },
  { name: '2,000 targets, 6 ranges each, 500 uncertain sensors', draws: 1, make: network(25, 20, 2000, 1) },
  ...['parametric', 'particle', 'tse', 'ekf'].map((name) => ({
    name: `the paper's scene, ${name}`,
    draws: 15,
    make: changed(paperScene, () => ({ engine: { name } })),
  })),
];

export const GROWTH = [1000, 10_000, 100_000].map((targets) => ({
  name: `${targets.toLocaleString('en')} × 5`,
  draws: targets < 100_000 ? 3 : 1,
  ranges: 5 * targets,
  make: ring(targets, 5),
}));
