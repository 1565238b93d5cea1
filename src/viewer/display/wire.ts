// The viewer takes requests and results of both kinds: labelled, and unlabelled.
import type { Position } from '../../api/schemas/position.ts';
import type { AnyRequest } from '../../api/schemas/request.ts';
import type { AnyResult } from '../../api/schemas/result.ts';
import type { AnyUnlabelledRequest, UnlabelledResult } from '../../api/schemas/unlabelled.ts';

export type EitherRequest = Omit<AnyUnlabelledRequest, 'region'> & Pick<AnyRequest, 'region'>;
export type EitherResult = AnyResult | UnlabelledResult<Position>;

/**
 * `/localize/unlabelled` needs no `detection`, so a request for it may show only by its measurements. One of those
 * with no target is a slip, unless there is the `region` that a search needs. This may be given any JSON.
 */
export function isUnlabelled(request: Partial<EitherRequest> | null): boolean {
  if (request?.detection !== undefined) return true;
  const measurements = Array.isArray(request?.measurements) ? request.measurements : [];
  const unnamed = measurements.filter((measurement) => measurement?.target === undefined).length;
  return unnamed > 0 && (unnamed === measurements.length || request?.region !== undefined);
}

/** Whether the service made the name up, and so gives it to another target in the next solve. */
export function isMadeUp(targetId: string): boolean {
  return /^u\d+$/.test(targetId);
}
