// Who may solve and watch, and how often.
import { createHash, timingSafeEqual } from 'node:crypto';
import fastifyCors from '@fastify/cors';
import fastifyRateLimit, { normalizeIP } from '@fastify/rate-limit';
import type { FastifyInstance, FastifyRequest, onRequestAsyncHookHandler } from 'fastify';
import { quote } from '../api/errors.ts';
import type { Settings } from '../runtime/settings.ts';
import { type Outcome, refusal } from '../runtime/outcome.ts';
import { refuse, sendProblem } from './problems.ts';
import { addSecurityHeaders } from './security-headers.ts';

/** A browser cannot set a socket's headers, but can offer subprotocols: this one, and its key after the prefix. */
export const SUBPROTOCOL = 'echofix';
const KEY_PROTOCOL_PREFIX = 'bearer.';

export interface Access {
  /** For the routes that solve or watch. */
  readonly hooks: onRequestAsyncHookHandler[];
  /** True too if no key is needed. */
  readonly hasKey: (request: FastifyRequest) => boolean;
  /** Counts one more solve against the rate limit, if there is one. */
  readonly spend: ((request: FastifyRequest) => Promise<Outcome | undefined>) | undefined;
}

export async function registerAccess(app: FastifyInstance, settings: Settings): Promise<Access> {
  const { apiKeys, allowedOrigins, securityHeaders, rateLimitPerMinute } = settings;
  if (securityHeaders) await addSecurityHeaders(app, settings.tiles.url);
  if (allowedOrigins.length > 0) {
    const origin = allowedOrigins.includes('*') ? '*' : allowedOrigins;
    await app.register(fastifyCors, {
      origin,
      exposedHeaders: ['x-request-id', 'retry-after'],
      strictPreflight: false,
    });
  }

  const digests = apiKeys.map(digestOf);
  const hasKey: Access['hasKey'] = (request) => digests.length === 0 || findKey(digests, request) >= 0;
  const hooks: onRequestAsyncHookHandler[] = [];
  let spend: Access['spend'];
  if (rateLimitPerMinute > 0) {
    await app.register(fastifyRateLimit, { global: false });
    const count = app.createRateLimit({
      max: rateLimitPerMinute,
      timeWindow: 60_000,
      keyGenerator(request) {
        const index = findKey(digests, request);
        // An IPv6 client has a whole /64 to choose from. One that has hung up has no address.
        return index < 0 ? `address ${normalizeIP(request.ip || '')}` : `key ${index}`;
      },
    });
    const charge = (spend = async (request) => {
      const tally = await count(request);
      if (tally.isAllowed || !tally.isExceeded) return undefined;
      const detail = `The limit is ${rateLimitPerMinute} requests a minute (RATE_LIMIT_PER_MINUTE). Try again in ${tally.ttlInSeconds} s.`;
      return refusal(429, detail, tally.ttlInSeconds);
    });
    hooks.push(async (request, reply) => {
      const refused = await charge(request);
      return refused?.type === 'error'
        ? sendProblem(reply, refused.problem, refused.retryAfterSeconds)
        : undefined;
    });
  }
  if (digests.length > 0) {
    hooks.push(async (request, reply) => {
      if (hasKey(request)) return undefined;
      const detail =
        'This service needs an API key, and no valid one was sent. Add the header Authorization: Bearer KEY.';
      return refuse(reply.header('www-authenticate', 'Bearer realm="echofix"'), 401, detail);
    });
  }
  return { hooks, hasKey, spend };
}

/** CORS does not cover sockets: any page that the user has open could otherwise reach the service. */
export function checkOrigin({ allowedOrigins }: Settings): onRequestAsyncHookHandler {
  return async ({ headers: { origin }, host }, reply) => {
    if (origin === undefined || allowedOrigins.includes('*') || allowedOrigins.includes(origin))
      return undefined;
    if (URL.parse(origin)?.host === host.toLowerCase()) return undefined;
    return refuse(
      reply,
      403,
      `Pages from ${quote(origin)} may not open sockets here. Add the origin to ALLOWED_ORIGINS.`,
    );
  };
}

function digestOf(key: string): Buffer {
  return createHash('sha256').update(key).digest();
}

/** Which key the request presents, or −1. Digests have one length, and every one is compared. */
function findKey(digests: readonly Buffer[], { headers }: FastifyRequest): number {
  const offered = headers['sec-websocket-protocol']
    ?.split(',')
    .map((protocol) => protocol.trim())
    .find((protocol) => protocol.startsWith(KEY_PROTOCOL_PREFIX));
  const key = offered
    ? Buffer.from(offered.slice(KEY_PROTOCOL_PREFIX.length), 'base64url').toString()
    : /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
  if (key === undefined) return -1;
  const digest = digestOf(key);
  return digests.reduce((found, known, index) => (timingSafeEqual(digest, known) ? index : found), -1);
}
