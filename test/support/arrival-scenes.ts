// Seeded scenes of arrival times, with their truth: unknown emission, an uncertain speed, and moving platforms.
import { ringScene, times, trueRange } from './scenes.ts';

export const SOUND_METRES_PER_SECOND = 343;

/** Gives each target of a drawn scene an offset, and says so. With `isUnknown`, only those targets, each for itself. */
export function withOffsets(random, { request, truth }, isUnknown) {
  const offsets = request.targets.map((_, index) =>
    (isUnknown?.(index) ?? true) ? random.between(-5000, 5000) : undefined,
  );
  const offsetOf = new Map(request.targets.map(({ id }, index) => [id, offsets[index] ?? 0]));
  const stated = isUnknown
    ? {
        targets: request.targets.map((one, index) =>
          isUnknown(index) ? { ...one, emission: 'unknown' } : one,
        ),
      }
    : { emission: 'unknown' };
  const measurements = request.measurements.map((one) => ({
    ...one,
    range: one.range + offsetOf.get(one.target),
  }));
  return { request: { ...request, ...stated, measurements }, truth: { ...truth, offsets } };
}

/** Turns ranges into times at the true `speed`. The request states that of sound, give or take `sigma`. */
export function withTimes(
  { request, truth },
  { speed = SOUND_METRES_PER_SECOND, sigma, isTimed = () => true } = {},
) {
  const measurements = request.measurements.map(({ range, ...link }, row) =>
    isTimed(row) ? { ...link, toa: range / speed } : { ...link, range },
  );
  const stated = {
    propagationSpeed: SOUND_METRES_PER_SECOND,
    ...(sigma && { propagationSpeedSigma: sigma }),
  };
  return { request: { ...request, ...stated, measurements }, truth: { ...truth, speed } };
}

/** Six targets of unknown emission, in a ring of ten receivers. */
export const emitterScene = (random, { targetCount = 6, receiverCount = 10, isUnknown, ...changes } = {}) =>
  withOffsets(
    random,
    ringScene(random, targetCount, receiverCount, { kind: 'direct', ...changes }),
    isUnknown,
  );

/**
 * A platform circles the targets, and each ping has a sensor of its own and hears one target. `own` says which ends of
 * the link move with it; the others are fixed, shared and uncertain.
 */
export function platformScene(random, changes = {}) {
  const { dim = 2, pings = 110, targetCount = 1, kind = 'roundTrip', own = ['receivers'] } = changes;
  const { sigma = 2, biasSigma = 0, noise = 0.5, sharedCount = 4 } = changes;
  const around = (radius, height) => {
    const angle = random.between(0, 2 * Math.PI);
    const metres = radius * random.between(0.6, 1);
    return [metres * Math.cos(angle), metres * Math.sin(angle), height * random.between(0.2, 1)].slice(
      0,
      dim,
    );
  };
  const countOf = (list) => (own.includes(list) ? pings : list === 'receivers' ? sharedCount : 1);
  const truth = {
    targets: times(targetCount, () => around(200, -300)),
    receivers: times(countOf('receivers'), () => around(900, 400)),
    transmitters: times(countOf('transmitters'), () => around(700, 400)),
  };
  const biases = truth.receivers.map(() => biasSigma * random.normal());
  const state = (prefix, stated) => (position, index) => ({
    id: `${prefix}${index}`,
    position: position.map((value, axis) => value + (stated[axis] ?? stated) * random.normal()),
    sigma: stated,
  });
  const isPaired = kind === 'bistatic' || kind === 'excess';
  const measurements = times(pings, (ping) => {
    const [t, x] = [ping % targetCount, ping % truth.transmitters.length];
    return (own.includes('receivers') ? [ping] : times(sharedCount, (r) => r)).map((r) => ({
      target: `t${t}`,
      receiver: `r${r}`,
      ...(isPaired && { transmitter: `x${x}` }),
      range:
        trueRange(kind, truth.targets[t], truth.receivers[r], truth.transmitters[x]) +
        biases[r] +
        noise * random.normal(),
    }));
  }).flat();
  const request = {
    receivers: truth.receivers
      .map(state('r', sigma))
      .map((one) => ({ ...one, ...(biasSigma > 0 && { biasSigma }) })),
    transmitters: truth.transmitters.map(state('x', isPaired ? sigma : 0)),
    targets: truth.targets.map((_, t) => ({ id: `t${t}` })),
    rangeKind: kind,
    rangeSigma: noise,
    measurements,
  };
  return { request, truth };
}

/** The body of /bound and /simulate for a drawn scene: every node at its true position, and links with no value. */
export function trueSceneOf({ request, truth }) {
  const placed = (list) => request[list].map((node, index) => ({ ...node, position: truth[list][index] }));
  return {
    ...request,
    targets: placed('targets'),
    receivers: placed('receivers'),
    transmitters: placed('transmitters'),
    measurements: request.measurements.map(({ target, receiver, transmitter }) => ({
      target,
      receiver,
      transmitter,
    })),
  };
}
