import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { localize, ProblemError } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { ringScene } from './scenes.ts';

export const readCase = (name) =>
  JSON.parse(readFileSync(new URL(`../fixtures/cases/${name}.json`, import.meta.url), 'utf8'));

export const paperRequest = () => readCase('paper').request;

/** Too large to be solved on the main thread. */
export const largeRequest = (targets = 200) => ringScene(new Random(1), targets, 8).request;

/** Runs until it is stopped: it takes far longer than any test waits. */
export const endlessRequest = (targets = 100) => ({
  ...largeRequest(targets),
  engine: { tolerance: 0, maxIterations: 100_000 },
});

export const withoutTime = (result) => ({ ...result, summary: { ...result.summary, solveMs: 0 } });

/** The problem object with which `localize` refuses a request. */
export function refusalOf(request, options) {
  try {
    localize(request, options);
  } catch (error) {
    if (error instanceof ProblemError) return error.problem;
    throw error;
  }
  return expect.unreachable('the request was accepted');
}

export function expectFinite(value) {
  JSON.stringify(value, (key, item) => {
    if (typeof item === 'number' && !Number.isFinite(item)) expect.unreachable(`${key} is ${item}`);
    return item;
  });
}

/** The same JSON text as people's tools save it. */
export function savedForms(text) {
  const utf16 = (prefix) => Buffer.from(prefix + text, 'utf16le');
  return {
    'UTF-8 with a BOM': Buffer.from(`\ufeff${text}`),
    CRLF: Buffer.from(text.replaceAll('\n', '\r\n')),
    'UTF-16LE': utf16('\ufeff'),
    'UTF-16BE': utf16('\ufeff').swap16(),
    'UTF-16LE with no BOM': utf16(''),
    'UTF-16BE with no BOM': utf16('').swap16(),
  };
}
