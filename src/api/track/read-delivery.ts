// From a request's scans and references to the tracker's.

import { type Detection, inRangeOrder, type Reference, type Scan } from '../../tracking/model/network.ts';
import { inScanOrder } from '../../tracking/schedule.ts';
import { Faults } from '../errors.ts';
import { enforce, type Limits } from '../limits.ts';
import { rangeMetresOf, sigmaMetresOf } from '../request/range.ts';
import { checkMeta } from '../request/meta.ts';
import { lengthOf } from '../request/read.ts';
import { nodeArrays, readNode } from '../request/nodes.ts';
import { SPEED_OF_LIGHT_METRES_PER_SECOND } from '../schemas/request.ts';
import {
  type AnyDelivery,
  type AnyReference,
  type Scan as GivenScan,
  TRACK_DEFAULTS,
} from '../schemas/track-request.ts';
import { isRecord } from '../schemas/walk.ts';
import type { TrackScene } from './read-network.ts';
import { checkSteps, readTime } from './times.ts';

type Given = GivenScan['detections'][number];

export interface ReadDelivery {
  /** In order of time. */
  readonly scans: readonly Scan[];
  readonly references: readonly Reference[];
  /** Each scan's link and detections, as the request orders them. A miss is undefined. */
  readonly links: readonly number[];
  readonly detections: readonly (readonly (Detection | undefined)[])[];
}

/** Before anything else is checked, so that a refusal is quick. */
export function enforceDeliveryLengths(input: unknown, limits: Limits): void {
  if (!isRecord(input)) return;
  let count = 0;
  (Array.isArray(input.scans) ? input.scans : []).forEach((scan: unknown, index) => {
    const length = isRecord(scan) ? lengthOf(scan.detections) : 0;
    if (length > limits.scanDetections)
      enforce(limits, 'scanDetections', length, `/scans/${index}/detections`);
    count += Math.max(1, length);
  });
  enforce(limits, 'measurements', count, '/scans');
  enforce(limits, 'measurements', lengthOf(input.references), '/references');
}

/** `input` is the delivery before its check, which still shows a null range. `newest` is the tracker's latest time. */
export function readDelivery(
  scene: TrackScene,
  delivery: AnyDelivery,
  input: unknown,
  newest: number,
): ReadDelivery {
  const faults = new Faults();
  const { reportEvery = TRACK_DEFAULTS.reportEvery, region } = scene.request;
  const { scans: given = [], references: said = [] } = delivery;
  const sent = (input as { scans?: { detections: Record<string, unknown>[] }[] }).scans ?? [];
  const detections: (Detection | undefined)[][] = [];
  const scans = given.map((scan, index): Scan => {
    const pointer = `/scans/${index}`;
    const time = readTime(scan.time, reportEvery, `${pointer}/time`, faults);
    const link = scene.links.find(scan, pointer, faults);
    if (scan.meta !== undefined) checkMeta(scan.meta, `${pointer}/meta`, faults);
    const own = scan.detections.map((detection, place) => {
      const { range, toa } = sent[index].detections[place];
      if (
        link === undefined ||
        ((detection.range ?? detection.toa) === undefined && (range === null || toa === null))
      )
        return undefined;
      const fault = (field: keyof Given, detail: string) => (
        faults.add(`${pointer}/detections/${place}/${field}`, detail),
        NaN
      );
      if (detection.meta !== undefined)
        checkMeta(detection.meta, `${pointer}/detections/${place}/meta`, faults);
      return readDetection(scene, link, detection, fault);
    });
    detections.push(own);
    return {
      time,
      link: link ?? 0,
      detections: own.filter((detection) => detection !== undefined).sort(inRangeOrder),
    };
  });
  const unlabelled = region
    ? -1
    : scans.findIndex((scan) => scan.detections.some(({ label }) => label === undefined));
  if (unlabelled >= 0)
    faults.add('/region', `is required, since a detection of /scans/${unlabelled} has no \`target\``);
  const references = said.map((reference, index) => readReference(scene, reference, index, faults));
  faults.throwIfAny();
  checkSteps(
    scans.map(({ time }) => time),
    newest,
    'scans',
    faults,
  );
  const now = newest > -Infinity ? newest : scans.at(0)?.time;
  if (now !== undefined)
    checkSteps(
      references.map(({ time }) => time),
      now,
      'references',
      faults,
    );
  faults.throwIfAny();
  return { scans: scans.toSorted(inScanOrder), references, links: scans.map(({ link }) => link), detections };
}

function readDetection(
  { request, links }: TrackScene,
  link: number,
  given: Given,
  fault: (field: keyof Given, detail: string) => number,
): Detection {
  const { propagationSpeed = SPEED_OF_LIGHT_METRES_PER_SECOND } = request;
  const range = rangeMetresOf(given, propagationSpeed, fault);
  const sigma = sigmaMetresOf(given, request.rangeSigma, propagationSpeed, fault);
  const { doppler, rangeRate } = given;
  const { frequency } = links.entries[link].stated;
  let rate = rangeRate;
  if (doppler !== undefined) {
    rate =
      (-doppler * propagationSpeed) /
      (frequency ??
        fault('doppler', "needs its link's `frequency`, in `detection.links`; or send `rangeRate`"));
    if (rangeRate !== undefined) fault('doppler', 'cannot be given together with `rangeRate`');
    else if (Math.abs(rate) > 2 * propagationSpeed)
      fault('doppler', "is more than twice its link's `frequency`; both are in Hz");
  }
  const rateSigma =
    rate === undefined
      ? Infinity
      : (given.rangeRateSigma ??
        request.rangeRateSigma ??
        fault('rangeRateSigma', "is required, or else the request's `rangeRateSigma`, in m/s"));
  const label = given.target === undefined ? undefined : String(given.target);
  return {
    range,
    rangeVariance: sigma * sigma,
    rate: (rate ?? 0) + 0,
    rateVariance: rateSigma * rateSigma,
    label,
  };
}

function readReference(
  { network: { frame }, request }: TrackScene,
  given: AnyReference,
  index: number,
  faults: Faults,
): Reference {
  const pointer = `/references/${index}`;
  const { position, velocity, sigma = TRACK_DEFAULTS.referenceSigma } = given;
  const node = nodeArrays(1);
  readNode({ ...given, sigma }, frame, node, 0, faults, 'references', index);
  if (velocity && velocity.length !== frame.dim)
    faults.add(`${pointer}/velocity`, `must have ${frame.dim} numbers: one per axis`);
  const axes = frame.form === 'geodetic' && !Array.isArray(position) ? frame.axesAt(position) : undefined;
  const inScene = (values: number[], axis: number) =>
    axes ? values.reduce((sum, value, own) => sum + value * axes[3 * own + axis], 0) : (values[axis] ?? 0);
  return {
    time: readTime(given.time, request.reportEvery ?? TRACK_DEFAULTS.reportEvery, `${pointer}/time`, faults),
    id: String(given.id),
    position: node.position.slice(),
    covariance: node.covariance.slice(),
    velocity: velocity && Float64Array.from([0, 1, 2], (axis) => inScene(velocity, axis)),
  };
}
