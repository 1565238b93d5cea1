// From an unlabelled request to the association's problem.
import { buildScan, type Detection, type Unlabelled } from '../../association/scan.ts';
import { distance } from '../../math/arrays.ts';
import { trace } from '../../math/sym3.ts';
import { MEASUREMENT_MODELS } from '../../model/measurements/index.ts';
import { modelOf, type Problem } from '../../model/problem.ts';
import { biasAt } from '../../model/sensors.ts';
import { Faults } from '../errors.ts';
import type { Limits } from '../limits.ts';
import type { AnyUnlabelledRequest } from '../schemas/unlabelled.ts';
import { findUnknownEmission } from './arrivals.ts';
import { refuseSpeed } from './calibration.ts';
import { linkKey, readListening } from './listening.ts';
import { type Misses, requestIndex } from './misses.ts';
import { buildScene, type Scene } from './read.ts';

export interface DetectionScene extends Unlabelled {
  /** The whole request, its detections given to the placeholder. */
  readonly scene: Scene;
  /** The detections on links that were not listening, by their place in the request. */
  readonly unheard: readonly number[];
}

/** For a request of the right shape. Measurements keep their places, so every fault points at the user's own field. */
export function readDetections(
  { detection = {}, ...request }: AnyUnlabelledRequest,
  limits: Limits,
  misses?: Misses,
): DetectionScene {
  refuseArrivalTimes(request);
  const { targets = [] } = request;
  const taken = new Set(targets.map(({ id }) => String(id)));
  for (const { target } of request.measurements) if (target !== undefined) taken.add(String(target));
  const [id] = freshIds(taken, 1);
  const measurements = request.measurements.map((measurement) => ({
    ...measurement,
    target: measurement.target ?? id,
  }));
  const scene = buildScene(
    { ...request, targets: [...targets, { id }], measurements },
    { ...limits, targets: limits.targets + 1 },
    misses,
    { isUnlabelled: true },
  );
  const { problem } = scene;
  const { measurements: rows } = problem;
  const placeholder = targets.length;
  const listening = readListening(scene, placeholder, detection, limits);
  const numberOf = new Map([...listening.keys()].map((key, link) => [key, link]));
  const listeners = [...listening.values()];
  const detections: Detection[] = [];
  const unheard: number[] = [];
  for (let at = rows.first[placeholder]; at < rows.first[placeholder + 1]; at++) {
    const link = numberOf.get(linkKey(scene, rows.receiver[at], rows.transmitter[at]));
    if (link === undefined) unheard.push(requestIndex(misses, rows.source[at]));
    else
      detections.push({
        measurement: rows.source[at],
        link,
        ...inKind(problem, at, listeners[link].model),
      });
  }
  return { scene, problem, placeholder, scan: buildScan(listeners, detections), unheard };
}

/** Association predicts each link's range from a position alone. */
function refuseArrivalTimes(request: Omit<AnyUnlabelledRequest, 'detection'>): void {
  if (request.propagationSpeedSigma) refuseSpeed('/propagationSpeedSigma');
  if (request.calibration?.propagationSpeed) refuseSpeed('/calibration/propagationSpeed');
  const faults = new Faults();
  const pointer = findUnknownEmission(request);
  if (pointer)
    faults.add(
      pointer,
      'cannot be honoured for unlabelled detections, whose emission time must be known; give each its `target`, and use POST /localize',
    );
  faults.throwIfAny();
}

export function refuseUnheard({ unheard }: DetectionScene): void {
  const faults = new Faults();
  for (const index of unheard)
    faults.add(
      `/measurements/${index}`,
      'is on a link that `detection.links` does not list; list it, or leave this out',
    );
  faults.throwIfAny();
}

/** `u1`, `u2` and so on, but for those that are taken. */
export function freshIds(taken: ReadonlySet<string>, count: number): string[] {
  const ids: string[] = [];
  for (let number = 1; ids.length < count; number++) if (!taken.has(`u${number}`)) ids.push(`u${number}`);
  return ids;
}

/**
 * One link may report two kinds. `bistatic` and `excess` ranges differ by its uncertain baseline. Half a `roundTrip`
 * is a `direct` range with only half of the receiver's offset.
 */
function inKind({ measurements: rows, sensors }: Problem, at: number, model: number) {
  const [rangeMetres, sigmaMetres] = [rows.rangeMetres[at], rows.sigmaMetres[at]];
  if (rows.model[at] === model) return { rangeMetres, sigmaMetres };
  const [receiver, transmitter] = [rows.receiver[at], rows.transmitter[at]];
  const baseline = distance(sensors.position, 3 * receiver, sensors.position, 3 * transmitter);
  const baselineVariance =
    trace(sensors.covariance, 6 * receiver) + trace(sensors.covariance, 6 * transmitter);
  const [from, to] = [modelOf(rows, at), MEASUREMENT_MODELS[model]];
  const scale = from.pathMetres(1, 0) / to.pathMetres(1, 0);
  const biasMetres = sensors.position[biasAt(sensors, receiver)];
  const path = from.pathMetres(rangeMetres - biasMetres, baseline);
  return {
    rangeMetres: (path - to.pathMetres(0, baseline)) / to.pathMetres(1, 0) + biasMetres,
    sigmaMetres: Math.sqrt(
      (scale * sigmaMetres) ** 2 +
        (from.legs.baseline - to.legs.baseline) ** 2 * baselineVariance +
        (1 - scale) ** 2 * sensors.biasVariance[receiver],
    ),
  };
}
