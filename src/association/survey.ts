// How far the ranges reach, and the ranges that a target in the space can give each link.
import { distance, floats } from '../math/arrays.ts';
import { MEASUREMENT_MODELS } from '../model/measurements/index.ts';
import { biasAt } from '../model/sensors.ts';
import { LinkPredictor } from './link-predictor.ts';
import type { Scan, Unlabelled } from './scan.ts';
import { ORIGIN, type Reach, Space } from './space.ts';
import { GATE_SIGMAS, SPACE } from './thresholds.ts';

export interface Survey {
  readonly scan: Scan;
  readonly space: Space;
  /** For each link, the ranges over which its clutter is spread evenly. */
  readonly spans: readonly { readonly lowMetres: number; readonly highMetres: number }[];
}

/** Where targets can be, and the ranges that this allows each link, with the sensors as stated. */
export function surveySpace(unlabelled: Unlabelled, slack: number = SPACE.mostReaches): Survey {
  const { problem, scan, placeholder } = unlabelled;
  const { frame, dim, sensors, targets, region } = problem;
  const predictor = new LinkPredictor(scan.links, sensors, dim);
  const sigmaMetres = targets.altitudes?.sigmaMetres[placeholder] ?? Infinity;
  const meanMetres = targets.altitudes?.meanMetres[placeholder] ?? 0;
  const altitude = sigmaMetres < Infinity ? { meanMetres, sigmaMetres } : undefined;
  const reach = { ...measureReach(scan, predictor, altitude ? 2 : dim), slack };
  const space = new Space(frame, region, altitude, reach);
  return { scan, space, spans: measureSpans(scan, predictor, space) };
}

/** A target is within half the path of the middle of each link that heard it, and `needed` links did. */
function measureReach(scan: Scan, predictor: LinkPredictor, needed: number): Omit<Reach, 'slack'> {
  const radiusOf = (link: number) =>
    distance(alongBaseline(scan, predictor, link, 0.5), 0, ORIGIN, 0) +
    longestPathMetres(scan, predictor, link) / 2;
  const radii = scan.heard.map(radiusOf).sort((a, b) => b - a);
  const resolutionMetres =
    SPACE.resolutionShare * scan.finestMetres.reduce((a, b) => Math.min(a, b), Infinity);
  if (radii.length > 0) return { radiusMetres: radii[Math.min(needed, radii.length) - 1], resolutionMetres };
  // With nothing heard, the sensors alone give a scale.
  const { position, count } = predictor.sensors;
  let radiusMetres: number = SPACE.emptyScanMetres;
  for (let sensor = 0; sensor < count; sensor++)
    radiusMetres = Math.max(radiusMetres, 2 * distance(position, 3 * sensor, ORIGIN, 0));
  return { radiusMetres, resolutionMetres: SPACE.emptyScanMetres };
}

function measureSpans(scan: Scan, predictor: LinkPredictor, space: Space): Survey['spans'] {
  return scan.links.map((_, link) => {
    const points = [...space.grid];
    for (let step = 0; step <= SPACE.baselineSteps; step++)
      points.push(space.nearestTo(alongBaseline(scan, predictor, link, step / SPACE.baselineSteps)));
    const ranges = points.map((point) => predictor.predict(link, point).tangent.value);
    return { lowMetres: Math.min(...ranges), highMetres: Math.max(...ranges) };
  });
}

/** With the noise's margin. */
function longestPathMetres(scan: Scan, predictor: LinkPredictor, link: number): number {
  const { model, receiver } = scan.links[link];
  const { sensors } = predictor;
  const margin = GATE_SIGMAS * (scan.coarsestMetres[link] + predictor.worstSigmaMetres(link));
  const rangeMetres =
    scan.rangeMetres[scan.first[link + 1] - 1] - sensors.position[biasAt(sensors, receiver)];
  const path = MEASUREMENT_MODELS[model].pathMetres(
    rangeMetres + margin,
    predictor.predictions[link].baselineMetres,
  );
  return Math.max(margin, path);
}

function alongBaseline(
  { links }: Scan,
  { sensors }: LinkPredictor,
  link: number,
  share: number,
): Float64Array {
  const { receiver, transmitter } = links[link];
  const at = (sensor: number, axis: number) => sensors.position[3 * sensor + axis];
  return floats(3).map((_, axis) => share * at(receiver, axis) + (1 - share) * at(transmitter, axis));
}
