// A range and its noise in metres, whether they are given so or as times.
import { quote } from '../errors.ts';
import { MAX_METRES, MIN_SIGMA_METRES } from '../schemas/common.ts';
import type { AnyMeasurement } from '../schemas/request.ts';

type Ranged = Pick<AnyMeasurement, 'range' | 'toa' | 'sigma' | 'toaSigma'>;

/** Notes what is wrong with a field, and returns a number to stand in for it. */
export type RangeFault = (field: keyof Ranged, detail: string) => number;

export function rangeMetresOf({ range, toa }: Ranged, propagationSpeed: number, fault: RangeFault): number {
  if (toa === undefined)
    return range ?? fault('range', 'is required, or else `toa`; for a missed range, send null');
  if (typeof toa === 'string')
    return fault(
      'toa',
      `must be a number, not the text ${quote(toa)}; a time of arrival needs \`emission: "unknown"\``,
    );
  const metres = toa * propagationSpeed;
  if (range !== undefined) fault('toa', 'cannot be given together with `range`');
  else if (Math.abs(metres) > MAX_METRES)
    fault(
      'toa',
      `makes a range beyond ${MAX_METRES} m; it is a travel time in seconds, not a timestamp and not in nanoseconds; a timestamp needs \`emission: "unknown"\``,
    );
  return metres;
}

export function sigmaMetresOf(
  { sigma, toaSigma }: Ranged,
  rangeSigma: number | undefined,
  propagationSpeed: number,
  fault: RangeFault,
): number {
  if (toaSigma === undefined)
    return (
      sigma ??
      rangeSigma ??
      fault(
        'sigma',
        "is required, or else `toaSigma` or the request's `rangeSigma`; `toaSigma` is in seconds, and the others in metres",
      )
    );
  const metres = toaSigma * propagationSpeed;
  if (sigma !== undefined) fault('toaSigma', 'cannot be given together with `sigma`');
  else if (metres < MIN_SIGMA_METRES || metres > MAX_METRES)
    fault('toaSigma', `must make a noise between ${MIN_SIGMA_METRES} and ${MAX_METRES} m`);
  return metres;
}
