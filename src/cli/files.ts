// The commands that read one JSON request and print one JSON answer.
import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { runBound, runBoundMap } from '../api/bound.ts';
import { parseJson, stringifyJson } from '../api/json.ts';
import type { Limits } from '../api/limits.ts';
import { planJob, runJob } from '../api/localize.ts';
import { runSimulate } from '../api/simulate.ts';
import { isRecord } from '../api/validate.ts';
import { readLimits } from '../runtime/settings.ts';
import { CommandError, EXIT_USAGE } from './exit.ts';

export function solve(file: string): Promise<void> {
  return answer(file, (input, limits) => runJob(planJob(input, limits), {}));
}

export function bound(file: string, { map }: { map?: boolean }): Promise<void> {
  return answer(file, map ? runBoundMap : runBound);
}

export function simulate(
  file: string,
  { seed, requestOnly }: { seed?: string; requestOnly?: boolean },
): Promise<void> {
  if (seed !== undefined && !/^-?\d{1,15}$/.test(seed))
    throw new CommandError(EXIT_USAGE, '--seed must be an integer.');
  return answer(file, (input, limits) => {
    const simulation = runSimulate(
      seed !== undefined && isRecord(input) ? { ...input, seed: Number(seed) } : input,
      limits,
    );
    return requestOnly ? simulation.request : simulation;
  });
}

async function answer(file: string, run: (input: unknown, limits: Limits) => unknown): Promise<void> {
  const limits = readLimits(process.env);
  const output = run(parseJson(await readInput(file), limits), limits);
  process.stdout.write(`${stringifyJson(output, process.stdout.isTTY ? 2 : undefined)}\n`);
}

async function readInput(file: string): Promise<Uint8Array> {
  try {
    return await (file === '-' ? buffer(process.stdin) : readFile(file));
  } catch (error) {
    throw new CommandError(EXIT_USAGE, `cannot read ${file}: ${(error as Error).message}`);
  }
}
