// The JSON files that `solve` and `track` read.
import { ProblemError } from '../../api/errors.ts';
import { parseJson } from '../../api/json.ts';
import type { Limits } from '../../api/limits.ts';
import { isRecord } from '../../api/validate.ts';
import { CommandError, EXIT_FAILED } from '../exit.ts';
import { nameInput, readInput } from '../io.ts';

/** From a file that holds it alone, or a result with it. */
export async function readSaved(
  name: 'calibration' | 'state',
  file: string | undefined,
  limits: Limits,
): Promise<unknown> {
  if (file === undefined) return undefined;
  const refusal = (detail: string) => new CommandError(EXIT_FAILED, `${nameInput(file)} ${detail}.`);
  let content: unknown;
  try {
    content = parseJson(await readInput(file), limits);
  } catch (error) {
    throw error instanceof ProblemError && error.problem.status === 400
      ? refusal(error.problem.errors[0].detail)
      : error;
  }
  if (!isRecord(content) || !('summary' in content || name in content)) return content;
  if (content[name] === undefined)
    throw refusal(`is a result without a ${name}. Make it with --save-${name}, or --include ${name}`);
  return content[name];
}

export async function readRequestFile(file: string, limits: Limits): Promise<unknown> {
  return parseRequestFile(file, await readInput(file), limits);
}

export function parseRequestFile(file: string, bytes: Buffer, limits: Limits): unknown {
  try {
    return parseJson(bytes, limits);
  } catch (error) {
    if (!(error instanceof ProblemError) || !/\.([ct]sv|jsonl|ndjson)$/i.test(file)) throw error;
    throw new CommandError(
      EXIT_FAILED,
      `${nameInput(file)} is not a JSON request. Give tables with --sensors and --measurements.`,
    );
  }
}
