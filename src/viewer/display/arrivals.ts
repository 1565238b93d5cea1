// What a request and its result say of the signal: when it left, and how fast it went.

import { ATTOSECONDS_PER_SECOND, readArrivalTime } from '../../api/request/arrival-time.ts';
import type { AnyMeasurement } from '../../api/schemas/request.ts';
import type { Emission } from './nodes.ts';
import type { EitherRequest } from './wire.ts';

const SPEED_OF_LIGHT_METRES_PER_SECOND = 299_792_458;

type Measured = Pick<AnyMeasurement, 'range' | 'toa'>;

/** In metres a second. */
export function statedSpeedOf(request: Pick<EitherRequest, 'propagationSpeed' | 'calibration'>): number {
  return (
    request.propagationSpeed ?? request.calibration?.propagationSpeed ?? SPEED_OF_LIGHT_METRES_PER_SECOND
  );
}

export function emissionOf(
  { targets, emission }: Pick<EitherRequest, 'targets' | 'emission'>,
  targetId: string | undefined,
): EitherRequest['emission'] {
  return targets?.find(({ id }) => String(id) === targetId)?.emission ?? emission;
}

function attosecondsOf(time: number | string): bigint {
  if (typeof time === 'string') return readArrivalTime(time)?.attoseconds ?? 0n;
  const whole = Math.trunc(time);
  return (
    BigInt(whole) * BigInt(ATTOSECONDS_PER_SECOND) +
    BigInt(Math.round((time - whole) * ATTOSECONDS_PER_SECOND))
  );
}

/**
 * The measurements of one target whose emission is unknown, as ranges from its fitted emission. Until there is one,
 * only their differences mean anything. Times are subtracted exactly, since a double holds one since 1970 only to 70 m of light.
 */
export function rangesSinceEmission(
  measurements: readonly Measured[],
  fitted: Emission | undefined,
  speeds: { readonly stated: number; readonly fitted: number },
): number[] {
  const offsetMetres = fitted?.offset.mean ?? 0;
  const areAllTimes = measurements.every(({ toa }) => toa !== undefined);
  const first = areAllTimes && !fitted ? measurements.at(0)?.toa : undefined;
  const start = attosecondsOf(fitted?.time ?? first ?? offsetMetres / speeds.stated);
  return measurements.map(({ range, toa = 0 }) =>
    range === undefined
      ? (Number(attosecondsOf(toa) - start) / ATTOSECONDS_PER_SECOND) * speeds.fitted
      : range - offsetMetres,
  );
}
