import { writeTrueRanges } from '../../analysis/truth.ts';
import { MEASUREMENT_MODELS, RANGE_KINDS } from '../../model/measurements/index.ts';
import { Faults, ProblemError, quote } from '../errors.ts';
import { enforce, type Limits } from '../limits.ts';
import type { BoundRequest } from '../schemas/bound.ts';
import type { BoundMapRequest } from '../schemas/bound-map.ts';
import type { Position } from '../schemas/position.ts';
import type { AnyMeasurement } from '../schemas/request.ts';
import { findMisses, type Misses } from './misses.ts';
import { buildScene, type Scene } from './read.ts';

/** A link needs no range. So where all are null, that is how the client writes an absent field, and none is a miss. */
export function findMissedLinks(input: unknown, truth: BoundRequest<Position>): Misses | undefined {
  const misses = findMisses(input, truth.measurements);
  return misses?.kept.length ? misses : undefined;
}

/** A true scene as the request that would observe it, with ranges free of noise in its problem. */
export function readTrueScene(truth: BoundRequest<Position>, limits: Limits, misses?: Misses): Scene {
  const faults = new Faults();
  const known = new Set(truth.targets.map(({ id }) => String(id)));
  truth.measurements?.forEach(({ target }, index) => {
    if (known.has(String(target))) return;
    faults.add(
      `/measurements/${index}/target`,
      `is ${quote(String(target))}, which is not the id of any of \`targets\``,
    );
  });
  if (!truth.measurements && truth.rangeSigma === undefined) {
    faults.add('/rangeSigma', 'is required, unless `measurements` lists the links with their noise');
  }
  faults.throwIfAny();
  const links = truth.measurements ?? everyLink(truth, limits);
  const measurements = links.map(({ range, ...link }) =>
    truth.propagationSpeedSigma && range === undefined
      ? { ...link, toa: 0 }
      : { ...link, range: 0, toa: undefined },
  );
  return buildScene({ ...truth, measurements }, limits, misses, { writeRanges: writeTrueRanges });
}

/** A layout as a true scene of one target, which `links` hear, or else every link. */
export function readLayout(
  layout: Omit<BoundRequest<Position>, 'targets' | 'measurements'>,
  links: BoundMapRequest['links'],
  limits: Limits,
): Scene {
  const targets = [{ id: '', position: layout.receivers[0].position }];
  if (!links) return readTrueScene({ ...layout, targets }, limits);
  try {
    return readTrueScene(
      { ...layout, targets, measurements: links.map((link) => ({ ...link, target: '' })) },
      limits,
    );
  } catch (error) {
    if (!(error instanceof ProblemError) || error.problem.status !== 400) throw error;
    const faults = new Faults();
    for (const { pointer, detail } of error.problem.errors ?? [])
      faults.add(pointer.replace(/^\/measurements/, '/links'), detail);
    faults.throwIfAny();
    throw error;
  }
}

function everyLink(
  { targets, receivers, transmitters, rangeKind }: BoundRequest<Position>,
  limits: Limits,
): AnyMeasurement[] {
  const { usesTransmitter } = MEASUREMENT_MODELS[rangeKind ? RANGE_KINDS.indexOf(rangeKind) : 0];
  const senders =
    usesTransmitter && transmitters && transmitters.length !== 1
      ? transmitters.map(({ id }) => ({ transmitter: id }))
      : [{}];
  enforce(limits, 'measurements', targets.length * senders.length * receivers.length, '/targets');
  return targets.flatMap((target) =>
    senders.flatMap((sender) =>
      receivers.map((receiver) => ({ target: target.id, ...sender, receiver: receiver.id })),
    ),
  );
}
