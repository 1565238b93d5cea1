import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { readSettings } from '../../src/runtime/settings.ts';

it('has the documented defaults, also for a setting left empty', () => {
  expect(readSettings({ PORT: '' })).toMatchObject({
    host: '127.0.0.1',
    port: 8080,
    solveTimeoutMs: 30_000,
    maxBodyBytes: 64 * 1024 * 1024,
    limits: {
      measurements: 500_000,
      targets: 100_000,
      sensors: 20_000,
      uncertainSensors: 500,
      batchRequests: 1000,
    },
  });
});

it.each(['0.0.0.0', '::', 'localhost'])('takes the host %s', (host) => {
  expect(readSettings({ HOST: host, PORT: '9000\r', MAX_WORK: '1e9' })).toMatchObject({
    host,
    port: 9000,
    limits: { work: 1e9 },
  });
});

it.each([
  ['PORT', 'eighty'],
  ['PORT', '70000'],
  ['HOST', 'http://localhost'],
  ['LOG_LEVEL', 'loud'],
  ['WORKERS', '0'],
  ['SOLVE_TIMEOUT_MS', '30s'],
  ['SOLVE_TIMEOUT_MS', '1e12'],
  ['MAX_TARGETS', '1.5'],
  ['ALLOWED_ORIGINS', 'https://ops.example.org/'],
  ['TRUST_PROXY', 'nginx'],
  ['BASE_PATH', 'echofix'],
  ['SECURITY_HEADERS', 'maybe'],
  ['TILE_URL', 'https://tiles.example.org/'],
])('names %s when it is %s', (name, value) => {
  expect(() => readSettings({ [name]: value })).toThrow(new RegExp(`^${name} must be .*, not "${value}"`));
});

it.each([
  ['API_KEYS', 'secret with spaces'],
  ['API_KEYS', ','],
  ['REDIS_URL', 'http://user:secret@cache'],
])('refuses a bad %s without repeating it', (name, value) => {
  expect(() => readSettings({ [name]: value })).toThrow(new RegExp(`^${name} must be (?!.*secret)`));
});

it('has every setting in the manual', () => {
  const asked = [];
  readSettings(new Proxy({}, { get: (_, name) => void asked.push(name) }));
  const manual = readFileSync(new URL('../../docs/operations.md', import.meta.url), 'utf8');
  expect(asked.length).toBeGreaterThan(25);
  expect(asked.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
