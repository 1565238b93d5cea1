// The commands that read one JSON request and print one JSON answer.
import { runBound, runBoundMap } from '../api/bound.ts';
import { parseJson } from '../api/json.ts';
import type { Limits } from '../api/limits.ts';
import { runSimulate } from '../api/simulate.ts';
import { isRecord } from '../api/validate.ts';
import { readLimits } from '../runtime/settings.ts';
import { CommandError, EXIT_USAGE } from './exit.ts';
import { jsonText, readInput } from './io.ts';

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
  process.stdout.write(jsonText(output));
}
