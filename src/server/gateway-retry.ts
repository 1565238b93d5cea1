// nginx counts every 503 that it retries by itself as a failure, and would shun a replica that is only busy.
// So docker/nginx/nginx.conf asks to be told instead, and retries in a place where nothing is counted.
import type { ServerResponse } from 'node:http';

const ASKED_BY = 'x-echofix-retry';
const RETRY_LOCATION = '@echofix_retry';

const solved = new WeakSet<ServerResponse>();

/** Its solve has been done, so a refusal from now on must not have it done again. */
export function forbidRetry(response: ServerResponse): void {
  solved.add(response);
}

/** Whether a 503 would not be the client's answer yet. */
export function mayBeRetried(response: ServerResponse): boolean {
  return response.req.headers[ASKED_BY] !== undefined && !solved.has(response);
}

/** For a 503: has the gateway offer the request to another replica. */
export function inviteRetry(response: ServerResponse): void {
  if (mayBeRetried(response)) response.setHeader('x-accel-redirect', RETRY_LOCATION);
}
