// Everything that the environment can set.
import { availableParallelism } from 'node:os';
import { z } from 'zod';
import { quote } from '../api/errors.ts';
import { type Limits, mapLimits } from '../api/limits.ts';
import { tileAddress } from './tile-address.ts';

const MEBIBYTE = 1024 * 1024;
const LOG_LEVELS = ['fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent'] as const;

/** Never repeated in a message. */
const SECRETS = ['API_KEYS', 'REDIS_URL'];
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

export type Environment = Readonly<Record<string, string | undefined>>;

export class SettingError extends Error {}

function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER) {
  const error = `a whole number ${most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`}`;
  return z.coerce.number(error).int(error).min(least, error).max(most, error);
}

function listOf(item: z.ZodType<string, string>, error: string) {
  const items = (text: string) =>
    text
      .split(',')
      .map((part) => part.trim())
      .filter(Boolean);
  return z
    .string()
    .transform(items)
    .refine((list) => list.length > 0 && list.every((part) => item.validate(part)), error);
}

const onOrOff = z.stringbool({ error: 'true or false' });
const keys = listOf(
  z.string().regex(/^[!-~]+$/),
  'a comma-separated list of keys in printable ASCII without spaces',
);
const origins = listOf(
  z.string().refine((text) => text === '*' || URL.parse(text)?.origin === text),
  '* or a comma-separated list of origins such as https://ops.example.org, without a path',
);
const PROXIES =
  'true, false, or a comma-separated list of addresses, CIDR ranges, loopback, linklocal and uniquelocal';
const proxy = z
  .union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6(), z.enum(['loopback', 'linklocal', 'uniquelocal'])])
  .refine((text) => !text.endsWith('/0'));
const proxies = z.union(
  [z.stringbool({ truthy: ['true'], falsy: ['false'] }), listOf(proxy, PROXIES)],
  PROXIES,
);
const basePath = z
  .string()
  .regex(/^(\/[\w.~-]+)*\/?$/, 'a path such as /echofix')
  .transform((path) => path.replace(/\/$/, ''));
const redisUrl = z.url({ protocol: /^rediss?$/, error: 'a redis:// or rediss:// address' }).optional();

/** A setting that is empty counts as not set, as it does in a compose file. */
function read<Value>(
  environment: Environment,
  name: string,
  schema: z.ZodType<Value>,
  fallback: Value,
): Value {
  const text = environment[name]?.trim();
  if (!text) return fallback;
  const parsed = schema.safeParse(text);
  if (parsed.success) return parsed.data;
  throw new SettingError(
    `${name} must be ${parsed.error.issues[0].message}${SECRETS.includes(name) ? '' : `, not ${quote(text)}`}.`,
  );
}

export function readLimits(environment: Environment): Limits {
  return mapLimits((limit) => read(environment, limit.setting, wholeNumber(1), limit.default));
}

/** Throws a SettingError that names the first bad setting. */
export function readSettings(environment: Environment) {
  const host = z.union([z.ipv6(), z.hostname()], 'a host name or an IP address');
  const workers = read(environment, 'WORKERS', wholeNumber(1, 1024), availableParallelism());
  return {
    host: read(environment, 'HOST', host, '127.0.0.1'),
    port: read(environment, 'PORT', wholeNumber(0, 65535), 8080),
    logLevel: read(environment, 'LOG_LEVEL', z.enum(LOG_LEVELS, `one of ${LOG_LEVELS.join(', ')}`), 'info'),
    workers,
    trackerThreads: read(environment, 'TRACKER_THREADS', wholeNumber(1, 1024), workers),
    maxQueue: read(environment, 'MAX_QUEUE', wholeNumber(0), 256),
    maxQueueBytes: read(environment, 'MAX_QUEUE_BYTES', wholeNumber(1), 512 * MEBIBYTE),
    workerMemoryMb: read(environment, 'WORKER_MEMORY_MB', wholeNumber(64), 2048),
    shutdownGraceMs: read(environment, 'SHUTDOWN_GRACE_MS', wholeNumber(0, LONGEST_TIMER_MS), 30_000),
    solveTimeoutMs: read(environment, 'SOLVE_TIMEOUT_MS', wholeNumber(1, LONGEST_TIMER_MS), 30_000),
    // A body must fit in one JavaScript string.
    maxBodyBytes: read(environment, 'MAX_BODY_BYTES', wholeNumber(1, 500 * MEBIBYTE), 64 * MEBIBYTE),
    socketBufferBytes: read(environment, 'SOCKET_BUFFER_BYTES', wholeNumber(1), 4 * MEBIBYTE),
    heartbeatMs: read(environment, 'HEARTBEAT_MS', wholeNumber(10, LONGEST_TIMER_MS), 30_000),
    maxSockets: read(environment, 'MAX_SOCKETS', wholeNumber(0), 1000),
    maxSolvesPerSocket: read(environment, 'MAX_SOLVES_PER_SOCKET', wholeNumber(1), 64),
    maxTrackers: read(environment, 'MAX_TRACKERS', wholeNumber(0), 64),
    maxChannels: read(environment, 'MAX_CHANNELS', wholeNumber(0), 256),
    reportTtlMs: read(environment, 'REPORT_TTL_MS', wholeNumber(1, LONGEST_TIMER_MS), 15_000),
    maxKeptReportBytes: read(environment, 'MAX_KEPT_REPORT_BYTES', wholeNumber(1), 64 * MEBIBYTE),
    redisUrl: read(environment, 'REDIS_URL', redisUrl, undefined),
    apiKeys: read(environment, 'API_KEYS', keys, []),
    allowedOrigins: read(environment, 'ALLOWED_ORIGINS', origins, []),
    securityHeaders: read(environment, 'SECURITY_HEADERS', onOrOff, true),
    rateLimitPerMinute: read(environment, 'RATE_LIMIT_PER_MINUTE', wholeNumber(0), 0),
    trustProxy: read(environment, 'TRUST_PROXY', proxies, false),
    basePath: read(environment, 'BASE_PATH', basePath, ''),
    tiles: {
      url: read(environment, 'TILE_URL', tileAddress, undefined),
      attribution: read(environment, 'TILE_ATTRIBUTION', z.string(), ''),
    },
    limits: readLimits(environment),
  };
}

export type Settings = ReturnType<typeof readSettings>;
