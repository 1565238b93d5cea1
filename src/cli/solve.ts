import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { parseJson, stringifyJson } from '../api/json.ts';
import { planJob, runJob } from '../api/localize.ts';
import { type Environment, readLimits } from '../runtime/settings.ts';
import { CommandError, EXIT_USAGE } from './exit.ts';

export async function solve(file: string, environment: Environment): Promise<void> {
  const limits = readLimits(environment);
  const result = runJob(planJob(parseJson(await readInput(file)), limits), {});
  process.stdout.write(`${stringifyJson(result, process.stdout.isTTY ? 2 : undefined)}\n`);
}

async function readInput(file: string): Promise<Uint8Array> {
  try {
    return await (file === '-' ? buffer(process.stdin) : readFile(file));
  } catch (error) {
    throw new CommandError(EXIT_USAGE, `cannot read ${file}: ${(error as Error).message}`);
  }
}
