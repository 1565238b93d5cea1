// Seeded scenes with their truth. The ranges are worked out here, apart from the product's models.
import { Random } from '../../src/math/random.ts';
import { eastNorthUp } from './earth.ts';

export const apart = (a, b) => Math.sqrt(offsetFrom(a, b).reduce((sum, value) => sum + value ** 2, 0));

export const usesTransmitter = (kind) => kind !== 'direct' && kind !== 'roundTrip';

export function trueRange(kind, target, receiver, transmitter) {
  if (kind === 'direct') return apart(target, receiver);
  if (kind === 'roundTrip') return 2 * apart(target, receiver);
  const path = apart(target, transmitter) + apart(target, receiver);
  return kind === 'excess' ? path - apart(transmitter, receiver) : path;
}

/** `point` as seen from `origin`: metres east, north and up if they are geodetic. */
export function offsetFrom(origin, point) {
  return Array.isArray(origin)
    ? point.map((value, axis) => value - origin[axis])
    : eastNorthUp(origin, point);
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

export const PAPER_RECEIVERS = [
  [10, 40],
  [50, 70],
  [90, 90],
  [70, 50],
  [40, 10],
];
export const PAPER_TARGETS = [
  [30, 40],
  [16, 57],
  [70, 81],
];

/** One noisy draw of a true layout. Ids are r0…, x0… and t0…. */
export function draw(random, layout) {
  const {
    receivers,
    targets,
    noise,
    receiverSigma = 0,
    transmitterSigma = 0,
    biasSigma = 0,
    kind = 'bistatic',
    missing = 0,
  } = layout;
  const transmitters = layout.transmitters ?? [receivers[0].map(() => 0)];
  const report = (prefix, sigma) => (position, index) => ({
    id: `${prefix}${index}`,
    position: position.map((value) => value + sigma * random.normal()),
    ...(sigma > 0 && { sigma }),
  });
  const biases = receivers.map(() => biasSigma && biasSigma * random.normal());
  const measurements = [];
  targets.forEach((target, t) =>
    (usesTransmitter(kind) ? transmitters : transmitters.slice(0, 1)).forEach((transmitter, x) =>
      receivers.forEach((receiver, r) => {
        if (missing > 0 && random.uniform() < missing) return;
        const range = trueRange(kind, target, receiver, transmitter) + biases[r] + noise * random.normal();
        measurements.push({
          target: `t${t}`,
          receiver: `r${r}`,
          ...(transmitters.length > 1 && { transmitter: `x${x}` }),
          range,
        });
      }),
    ),
  );
  const request = {
    receivers: receivers
      .map(report('r', receiverSigma))
      .map((receiver) => ({ ...receiver, ...(biasSigma > 0 && { biasSigma }) })),
    transmitters: transmitters.map(report('x', transmitterSigma)),
    targets: targets.map((_, t) => ({ id: `t${t}` })),
    rangeKind: kind,
    rangeSigma: noise,
    measurements,
  };
  return { request, truth: { targets, receivers, transmitters }, biases };
}

export const paperScene = (random, changes = {}) =>
  draw(random, {
    receivers: PAPER_RECEIVERS,
    targets: PAPER_TARGETS,
    noise: 1,
    receiverSigma: 3,
    ...changes,
  });

/** Targets spread over the paper's square, none within 8 m of a sensor. */
export function scatteredTargets(count, seed = 30) {
  const random = new Random(seed);
  const targets = [];
  while (targets.length < count) {
    const point = [random.between(0, 100), random.between(0, 100)];
    if ([[0, 0], ...PAPER_RECEIVERS].every((site) => apart(site, point) > 8)) targets.push(point);
  }
  return targets;
}

/** Receivers on a rough ring about the transmitter, and targets inside it. */
export function ringScene(random, targetCount, receiverCount, changes = {}) {
  const { dim = 2, ...rest } = changes;
  const height = (spread) => (dim === 3 ? [random.between(-spread, spread)] : []);
  const receivers = times(receiverCount, (index) => {
    const angle = (2 * Math.PI * (index + random.between(-0.2, 0.2))) / receiverCount;
    const radius = random.between(900, 1100);
    return [radius * Math.cos(angle), radius * Math.sin(angle), ...height(600)];
  });
  const targets = times(targetCount, () => {
    const angle = random.between(0, 2 * Math.PI);
    const radius = random.between(100, 750);
    return [radius * Math.cos(angle), radius * Math.sin(angle), ...height(300)];
  });
  return draw(random, { receivers, targets, noise: 1, receiverSigma: 3, ...rest });
}

/** 2-D or 3-D, 10 m to 10 km, often at UTM offsets, 1 to 3 transmitters, any kind, 5% of links missing. */
export function randomScene(random) {
  const pick = (options) => options[Math.floor(random.uniform() * options.length)];
  const dim = pick([2, 3]);
  const size = 10 ** random.between(1, 4);
  const offset = pick([
    [0, 0, 0],
    [448_000, 6_210_000, 120],
  ]);
  const flatness = pick([1, 0.3]);
  const point = () =>
    times(dim, (axis) => offset[axis] + size * random.between(-0.5, 0.5) * (axis === 2 ? flatness : 1));
  return draw(random, {
    receivers: times(dim + pick([3, 4, 5, 6]), point),
    transmitters: times(pick([1, 2, 3]), point),
    targets: times(pick([1, 2, 3, 4, 6]), point),
    kind: pick(['bistatic', 'excess', 'direct']),
    noise: size * 10 ** random.between(-4, -2.5),
    receiverSigma: pick([0, 1, 1]) * size * 10 ** random.between(-3.5, -2),
    transmitterSigma: pick([0, 1]) * size * 10 ** random.between(-3.5, -2),
    missing: 0.05,
  });
}

/** Layouts that invite wrong answers: sensors on or near a line or plane, very few, targets far outside. */
export function poorScene(random) {
  const pick = (options) => options[Math.floor(random.uniform() * options.length)];
  const dim = pick([2, 2, 3]);
  const thickness = pick([0, 0.5, 3, 10, 100]);
  const site = () => times(dim, (axis) => random.between(-0.5, 0.5) * (axis === dim - 1 ? thickness : 100));
  const spread = pick([100, 200, 600]);
  return draw(random, {
    receivers: times(dim + pick([0, 1, 1, 2, 3]), site),
    transmitters: [site()],
    targets: times(pick([1, 2, 4]), () => times(dim, () => spread * random.between(-0.5, 0.5))),
    kind: pick(['bistatic', 'excess', 'direct']),
    noise: pick([0.1, 0.3, 1]),
    receiverSigma: pick([0, 0, 0.3, 1]),
  });
}

/** Receivers and targets anywhere in a square of 100 m; unless changed, five receivers known to 10 m, and noise of 0.1 m. */
export function roughScene(random, targetCount, { receiverCount = 5, ...changes } = {}) {
  const point = () => times(2, () => random.between(0, 100));
  const layout = { receivers: times(receiverCount, point), targets: times(targetCount, point) };
  return draw(random, { ...layout, noise: 0.1, receiverSigma: 10, ...changes });
}
