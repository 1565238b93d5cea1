// The ranges of targets whose emission time is unknown. Their offset may be of any size, so each target's are counted
// from its earliest, exactly, before they become doubles in metres.
import type { Measurements } from '../../model/measurement-table.ts';
import { type Faults, quote } from '../errors.ts';
import { MAX_METRES } from '../schemas/common.ts';
import type { AnyMeasurement, AnyRequest } from '../schemas/request.ts';
import { type ArrivalTime, ATTOSECONDS_PER_SECOND, readArrivalTime } from './arrival-time.ts';
import type { Misses } from './misses.ts';

/** Of a range's sigma. A number that is rounded more coarsely than this has lost digits that matter. */
const COARSEST_SHARE = 0.5;

/** What has been taken off all of a target's ranges. */
export interface Origin {
  readonly metres: number;
  /** The same, exactly, if any of them is a `toa`. */
  readonly time: ArrivalTime | undefined;
}

/** Where the request first asks for an unknown emission time, if it does. */
export function findUnknownEmission({
  emission,
  targets,
}: Pick<AnyRequest, 'emission' | 'targets'>): string | undefined {
  if (emission === 'unknown') return '/emission';
  const index = targets?.findIndex((target) => target.emission === 'unknown') ?? -1;
  return index < 0 ? undefined : `/targets/${index}/emission`;
}

export function isEmissionUnknown(
  { emission, targets }: Pick<AnyRequest, 'emission' | 'targets'>,
  target: number,
): boolean {
  return (targets?.[target]?.emission ?? emission) === 'unknown';
}

/** Writes their ranges to `out`, which has all else and is numbered as the request is. Returns each one's origin. */
export function readArrivals(
  request: AnyRequest,
  propagationSpeed: number,
  misses: Misses | undefined,
  out: Measurements,
  faults: Faults,
): Map<number, Origin> {
  const { measurements } = request;
  const metresOf = (attoseconds: bigint) => (Number(attoseconds) / ATTOSECONDS_PER_SECOND) * propagationSpeed;
  const origins = new Map<number, Origin>();
  const times = new Map<number, ArrivalTime | undefined>();
  measurements.forEach((measurement, index) => {
    const target = out.target[index];
    if (misses?.indices.has(index) || !isEmissionUnknown(request, target)) return;
    const fault = (field: string, detail: string) => faults.add(`/measurements/${index}/${field}`, detail);
    const time = readTime(measurement, out.sigmaMetres[index], propagationSpeed, fault);
    const metres = time ? metresOf(time.attoseconds) : (measurement.range ?? 0);
    const earliest = origins.get(target);
    const isEarlier = earliest?.time
      ? time && time.attoseconds < earliest.time.attoseconds
      : (time ?? metres < (earliest?.metres ?? Infinity));
    if (isEarlier) origins.set(target, { metres, time });
    times.set(index, time);
  });
  faults.throwIfAny();
  for (const [index, time] of times) {
    const origin = origins.get(out.target[index]);
    out.rangeMetres[index] = time
      ? metresOf(time.attoseconds - (origin?.time?.attoseconds ?? 0n))
      : (measurements[index].range ?? 0) - (origin?.metres ?? 0);
    if (!(Math.abs(out.rangeMetres[index]) <= 2 * MAX_METRES))
      faults.add(
        `/measurements/${index}/${time ? 'toa' : 'range'}`,
        `is over ${MAX_METRES} m from its target's earliest; all of a target's times must be on one clock, in seconds`,
      );
  }
  return origins;
}

/** Undefined for a `range`, and after a fault. */
function readTime(
  { range, toa }: AnyMeasurement,
  sigmaMetres: number,
  propagationSpeed: number,
  fault: (field: string, detail: string) => void,
): ArrivalTime | undefined {
  const isCoarse = (value: number, metresPerUnit: number) =>
    sigmaMetres > 0 &&
    Number.EPSILON * 2 ** Math.floor(Math.log2(Math.abs(value))) * metresPerUnit >
      COARSEST_SHARE * sigmaMetres;
  if (toa === undefined) {
    if (range === undefined) fault('range', 'is required, or else `toa`; for a missed range, send null');
    else if (isCoarse(range, 1))
      fault(
        'range',
        "is too large for a number to hold it to within its noise; take the same length off all of its target's ranges",
      );
    return undefined;
  }
  const time = readArrivalTime(String(toa));
  if (range !== undefined) fault('toa', 'cannot be given together with `range`');
  else if (!time)
    fault(
      'toa',
      `must be seconds, such as "1772366400.000000125", or an ISO 8601 time, such as "2026-03-01T12:00:00.000000125Z", not ${quote(String(toa))}; send null for a range that was missed`,
    );
  else if (typeof toa === 'number' && isCoarse(toa, propagationSpeed))
    fault(
      'toa',
      'is too large for a number to hold it to within its noise; send it as a string, which keeps every digit',
    );
  return time;
}
