// Everything that the environment can set.
import { availableParallelism } from 'node:os';
import { z } from 'zod';
import { quote } from '../api/errors.ts';
import { type Limits, mapLimits } from '../api/limits.ts';

const MEBIBYTE = 1024 * 1024;
const LOG_LEVELS = ['fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent'] as const;

export type Environment = Readonly<Record<string, string | undefined>>;

export class SettingError extends Error {}

function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER) {
  const error = `a whole number ${most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`}`;
  return z.coerce.number(error).int(error).min(least, error).max(most, error);
}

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
  throw new SettingError(`${name} must be ${parsed.error.issues[0].message}, not ${quote(text)}.`);
}

export function readLimits(environment: Environment): Limits {
  return mapLimits((limit) => read(environment, limit.setting, wholeNumber(1), limit.default));
}

/** Throws a SettingError that names the first bad setting. */
export function readSettings(environment: Environment) {
  const host = z.union([z.ipv6(), z.hostname()], 'a host name or an IP address');
  return {
    host: read(environment, 'HOST', host, '127.0.0.1'),
    port: read(environment, 'PORT', wholeNumber(0, 65535), 8080),
    logLevel: read(environment, 'LOG_LEVEL', z.enum(LOG_LEVELS, `one of ${LOG_LEVELS.join(', ')}`), 'info'),
    workers: read(environment, 'WORKERS', wholeNumber(1, 1024), availableParallelism()),
    maxQueue: read(environment, 'MAX_QUEUE', wholeNumber(0), 256),
    solveTimeoutMs: read(environment, 'SOLVE_TIMEOUT_MS', wholeNumber(1, 2 ** 31 - 1), 30_000),
    // A body must fit in one JavaScript string.
    maxBodyBytes: read(environment, 'MAX_BODY_BYTES', wholeNumber(1, 500 * MEBIBYTE), 64 * MEBIBYTE),
    socketBufferBytes: read(environment, 'SOCKET_BUFFER_BYTES', wholeNumber(1), 4 * MEBIBYTE),
    limits: readLimits(environment),
  };
}

export type Settings = ReturnType<typeof readSettings>;
