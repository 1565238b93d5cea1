// What the speed benchmark solves. Each scene has a name, a number of draws, and a way to draw one.
import { placeAt } from '../../test/support/earth.ts';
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

/** Aircraft over a passive radar: 3-D excess ranges, with receivers on a ring about the transmitter. */
const radar = (targets, receivers, changes) => (random) =>
  draw(random, {
    receivers: times(receivers, (index) => {
      const [angle, radius] = [(2 * Math.PI * index) / receivers, random.between(600, 1000)];
      return [radius * Math.cos(angle), radius * Math.sin(angle), random.between(0, 600)];
    }),
    targets: times(targets, () => [
      random.between(-600, 600),
      random.between(-600, 600),
      random.between(700, 1500),
    ]),
    kind: 'excess',
    noise: 1,
    receiverSigma: 3,
    ...changes,
  });

const THREE_TRANSMITTERS = [
  [0, 0, 0],
  [-1500, 400, 150],
  [900, -1300, 250],
];

const CENTRE = { lat: 52, lon: 4, alt: 0 };

/** The same sensors on the earth, with x east, y north and z up at its centre. */
function onEarth({ receivers, transmitters }) {
  const place = (sensor) => ({ ...sensor, position: placeAt(CENTRE, sensor.position) });
  return { receivers: receivers.map(place), transmitters: transmitters.map(place) };
}

const withSigmaPerAxis = ({ receivers }) => ({
  receivers: receivers.map((receiver) => ({ ...receiver, sigma: [3, 3, 5] })),
});

const robust = () => ({ noise: 'robust' });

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

const RADARS = [
  { size: '5 × 6', draws: 15, leastRatio: 5, make: radar(5, 6) },
  { size: '100 × 10', draws: 7, leastRatio: 12, make: radar(100, 10) },
  { size: '1,000 × 20', draws: 3, leastRatio: 50, make: radar(1000, 20) },
];

export const AGAINST_CERES = [
  ...RADARS.map((scene) => ({ ...scene, name: `${scene.size}, 3-D`, dim: 3 })),
  { name: "3 × 5, the paper's scene", draws: 15, leastRatio: 5, make: paperScene },
  { name: '100 × 10, 2-D', draws: 7, leastRatio: 12, make: ring(100, 10) },
  { name: '1,000 × 20, 2-D', draws: 3, leastRatio: 42, make: ring(1000, 20) },
  { name: '100 × 10, scattered', draws: 7, make: scattered(100, 10, 1000) },
  { name: '1,000 × 20, scattered', draws: 3, make: scattered(1000, 20, 1000) },
  { name: '100 × 10, cramped', draws: 7, make: scattered(100, 10, 100) },
  { name: '1,000 × 20, cramped', draws: 3, make: scattered(1000, 20, 100) },
];

/** Each scene is timed as it is and with its `change`, which may cost `mostRatio` times as much. */
export const CHANGES = [
  ...RADARS.flatMap(({ size, draws, make }) => [
    { name: `${size}, geodetic`, draws, make, change: onEarth, mostRatio: 1.2 },
    {
      name: `${size}, geodetic, a sigma per axis`,
      draws,
      make: changed(make, withSigmaPerAxis),
      change: onEarth,
      mostRatio: 1.2,
    },
  ]),
  ...[
    ['3-D', radar(1000, 20)],
    ['2-D', ring(1000, 20)],
  ].map(([form, make]) => ({
    name: `1,000 × 20, ${form}, robust, no outliers`,
    draws: 3,
    make,
    change: robust,
    mostRatio: 3,
  })),
];

export const ALONE = [
  { name: '1,000 × 20, 2-D, offsets', draws: 3, make: ring(1000, 20, { biasSigma: 3 }) },
  { name: '1,000 × 20, 3-D, offsets', draws: 3, make: radar(1000, 20, { biasSigma: 3 }) },
  {
    name: '1,000 × 20, 3-D, 3 transmitters',
    draws: 1,
    make: radar(1000, 20, { transmitters: THREE_TRANSMITTERS }),
  },
  {
    name: '1,000 × 20, 3-D, 3 uncertain transmitters, offsets',
    draws: 1,
    make: radar(1000, 20, { transmitters: THREE_TRANSMITTERS, transmitterSigma: 3, biasSigma: 3 }),
  },
  ...[
    [12, 8],
    [1000, 20],
  ].map(([targets, receivers]) => ({
    name: `${targets.toLocaleString('en')} × ${receivers}, robust, a tenth outliers`,
    draws: targets < 100 ? 15 : 3,
    make: changed(ring(targets, receivers), (request, random) => spoil(random, request) && robust()),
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
