// The service's HTTP routes. Addresses are relative to the page, so they follow any base path.
import { signal } from '@preact/signals';
import type { BoundResult } from '../../api/schemas/bound.ts';
import type { BoundMapResult } from '../../api/schemas/bound-map.ts';
import type { Simulation, UnlabelledSimulation } from '../../api/schemas/simulate.ts';
import type { Position } from '../../api/schemas/position.ts';
import type { ProblemDetails } from '../../api/schemas/problem.ts';

const KEY_ITEM = 'echofix.key';

/** Lasts as long as the tab, and never enters an address, where logs and histories would keep it. */
export const apiKey = signal(inStorage(() => sessionStorage.getItem(KEY_ITEM)) ?? undefined);

/** A key that was refused may be good by now, so entering the same one again counts too. */
export const keysEntered = signal(0);

export function setKey(key: string): void {
  inStorage(() => sessionStorage.setItem(KEY_ITEM, key));
  apiKey.value = key;
  keysEntered.value++;
}

/** A browser that blocks storage throws at the first touch. */
export function inStorage<Value>(access: () => Value): Value | undefined {
  try {
    return access();
  } catch {
    return undefined;
  }
}

export function addressOf(route: string): URL {
  return new URL(route, document.baseURI);
}

/** Status 0: the page's own finding, and no answer of the service. */
export function localProblem(title: string, detail: string, status = 0): ProblemDetails {
  return { type: 'about:blank', title, status, detail, errors: [] };
}

export type Answer<Value> =
  { value: Value; problem?: undefined } | { value?: undefined; problem: ProblemDetails };

interface Answers {
  simulate: Simulation<Position> | UnlabelledSimulation<Position>;
  bound: BoundResult;
  'bound/map': BoundMapResult;
  'localize/batch': unknown;
}

export async function post<Route extends keyof Answers>(
  route: Route,
  body: object,
): Promise<Answer<Answers[Route]>> {
  const key = apiKey.peek();
  try {
    const response = await fetch(addressOf(route), {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) },
      body: JSON.stringify(body),
    });
    if (response.ok) return { value: (await response.json()) as Answers[Route] };
    if (response.headers.get('content-type')?.includes('problem+json'))
      return { problem: (await response.json()) as ProblemDetails };
    const { status } = response;
    return { problem: localProblem('Refused', `A gateway answered with status ${status}.`, status) };
  } catch {
    return { problem: localProblem('No answer', 'The service cannot be reached.') };
  }
}
