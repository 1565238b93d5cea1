// The requests that the service has refused. A later success does not hide them, since a backend may fail now and then.
import { signal } from '@preact/signals';
import type { ProblemDetails } from '../../api/schemas/problem.ts';

export const refusals = signal<{ count: number; latest: ProblemDetails; at: Date }>();

export function noteRefusal(latest: ProblemDetails): void {
  refusals.value = { count: (refusals.value?.count ?? 0) + 1, latest, at: new Date() };
}
