// From a request's network to the tracker's.
import { PACKED, trace } from '../../math/sym3.ts';
import { type Frame, frameAbout, formOf, type Position } from '../../model/frame.ts';
import { biasAt, type Sensors } from '../../model/sensors.ts';
import type { ClusterPrior, Network, NetworkSensor } from '../../tracking/model/network.ts';
import { DEFAULT_MOTION, type Motion, MOTION_PRESETS, type MotionName } from '../../tracking/motion.ts';
import { Faults } from '../errors.ts';
import { enforce, type Limits } from '../limits.ts';
import { applyCalibration, type Calibrated } from '../request/calibration.ts';
import { checkMeta } from '../request/meta.ts';
import { checkDrift, readSensors } from '../request/sensors.ts';
import { readRegion } from '../request/targets.ts';
import type { AnySensor } from '../schemas/request.ts';
import type { AnyNetwork } from '../schemas/track-request.ts';
import { DETECTION_DEFAULTS } from '../schemas/unlabelled.ts';
import { LinkTable } from './links.ts';

/** Above the WGS84 ellipsoid: below the shore of the Dead Sea. What flies is above it, unless the request gives a floor. */
const LOWEST_LAND_METRES = -500;

/** A checked network, and what it takes to read its scans and to write its results. */
export interface TrackScene {
  readonly request: AnyNetwork;
  readonly network: Network;
  /** Where the frame is centred. A `state` keeps it, so that its tracks stay in place when sensors come and go. */
  readonly origin: Position;
  /** Receivers, then transmitters. */
  readonly sensors: readonly AnySensor[];
  readonly priors: Sensors;
  readonly calibrated: Calibrated | undefined;
  readonly links: LinkTable;
}

export function readNetwork(
  request: AnyNetwork,
  storedOrigin: Position | undefined,
  limits: Limits,
): TrackScene {
  const faults = new Faults();
  const { receivers, calibration, calibrationDrift, altitude } = request;
  const origin = storedOrigin ?? frameAbout(receivers).fromScene(new Float64Array(3), 0);
  const form = formOf(receivers[0].position);
  if (formOf(origin) !== form)
    faults.add('/state', `is of a ${formOf(origin)} network, but this request's positions are ${form}`);
  faults.throwIfAny();
  const frame = frameAbout([{ position: origin }]);
  const { transmitters, stated, ids } = readSensors(request, frame, faults);
  const region = readRegion(request, frame, faults);
  if (request.meta !== undefined) checkMeta(request.meta, '/meta', faults);
  if (altitude && frame.dim === 2) faults.add('/altitude', 'has no meaning, as the positions are 2-D');
  checkDrift(calibrationDrift, frame, faults);
  faults.throwIfAny();
  const links = new LinkTable(request, ids, limits);

  const calibrated =
    calibration && applyCalibration(calibration, calibrationDrift, frame, stated, ids, limits);
  const priors = calibrated?.sensors ?? stated;
  const all: AnySensor[] = receivers.concat(transmitters);
  const keys: string[] = [];
  const columnFor = (isUnknown: boolean, ...names: string[]) =>
    isUnknown ? keys.push(...names) - names.length : -1;
  const sensors = Array.from({ length: priors.count }, (_, sensor): NetworkSensor => {
    const absent = sensor < all.length ? undefined : calibrated?.entries.get(sensor);
    const role = absent?.role ?? (sensor < receivers.length ? 'receiver' : 'transmitter');
    const key = JSON.stringify([role, String((absent ?? all[sensor]).id)]);
    const axes = ['x', 'y', 'z'].slice(0, frame.dim).map((axis) => key + axis);
    return {
      key,
      position: priors.position.slice(3 * sensor, 3 * sensor + 3),
      biasMetres: priors.position[biasAt(priors, sensor)],
      column: columnFor(trace(priors.covariance, 6 * sensor) > 0, ...axes),
      biasColumn: columnFor(priors.biasVariance[sensor] > 0, `${key}bias`),
    };
  });
  const linkVariances = new Map<number, number>();
  const linkColumn = (sigma: number | undefined, name: string) => {
    const column = columnFor(Boolean(sigma), name);
    if (sigma) linkVariances.set(column, sigma * sigma);
    return column;
  };
  const placed = links.entries.map(({ link, stated: own }) =>
    Object.assign(link, {
      biasColumn: linkColumn(own.biasSigma, `${link.key}bias`),
      clockColumn: linkColumn(own.timeSigma, `${link.key}clock`),
    }),
  );
  enforce(limits, 'trackerUnknowns', keys.length, '/receivers');

  const isAirborne = form === 'geodetic' && ['aircraft', 'drone'].includes(presetOf(request));
  const network: Network = {
    frame,
    sensors,
    links: placed,
    prior: priorOf(keys, frame, priors, sensors, linkVariances),
    motion: readMotion(request),
    region,
    altitude,
    lowestHeight:
      isAirborne && !altitude && !(Number(region?.low[2]) > -Infinity) ? LOWEST_LAND_METRES : -Infinity,
    calibrateFromReferences: request.calibrateFromReferences ?? false,
    leastExistence: request.detection?.minExistence ?? DETECTION_DEFAULTS.minExistence,
    mostTracks: limits.tracks,
  };
  return { request, network, origin, sensors: all, priors, calibrated, links };
}

function presetOf({ motion }: AnyNetwork): MotionName {
  return (typeof motion === 'string' ? motion : motion?.preset) ?? DEFAULT_MOTION;
}

function readMotion(request: AnyNetwork): Motion {
  const stated = typeof request.motion === 'object' ? request.motion : {};
  const motion: Record<keyof Motion, number> = { ...MOTION_PRESETS[presetOf(request)] };
  for (const name of Object.keys(motion) as (keyof Motion)[]) motion[name] = stated[name] ?? motion[name];
  return motion;
}

function priorOf(
  keys: readonly string[],
  { dim }: Frame,
  priors: Sensors,
  sensors: readonly NetworkSensor[],
  linkVariances: ReadonlyMap<number, number>,
): ClusterPrior {
  const size = keys.length;
  const covariance = new Float64Array(size * size);
  const columnAt = new Map<number, number>();
  sensors.forEach(({ column, biasColumn }, sensor) => {
    for (let i = 0; i < dim && column >= 0; i++) {
      columnAt.set(3 * sensor + i, column + i);
      for (let j = 0; j < dim; j++)
        covariance[(column + i) * size + column + j] = priors.covariance[6 * sensor + PACKED[3 * i + j]];
    }
    if (biasColumn < 0) return;
    columnAt.set(biasAt(priors, sensor), biasColumn);
    covariance[biasColumn * (size + 1)] = priors.biasVariance[sensor];
  });
  for (const [column, variance] of linkVariances) covariance[column * (size + 1)] = variance;
  const columns = Array.from(priors.joint?.coordinate ?? [], (at) => columnAt.get(at));
  priors.joint?.covariance.forEach((value, at) => {
    const [row, column] = [columns[Math.floor(at / columns.length)], columns[at % columns.length]];
    if (row !== undefined && column !== undefined) covariance[row * size + column] = value;
  });
  return { keys, covariance };
}
