// The command's files and streams.
import { readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { stringifyJson } from '../api/json.ts';
import { CommandError, EXIT_USAGE } from './exit.ts';

export const STANDARD_INPUT = '-';

export function nameInput(file: string): string {
  return file === STANDARD_INPUT ? 'standard input' : file;
}

export async function readInput(file: string): Promise<Buffer> {
  try {
    return await (file === STANDARD_INPUT ? buffer(process.stdin) : readFile(file));
  } catch (error) {
    throw new CommandError(EXIT_USAGE, `cannot read ${file}: ${(error as Error).message}`);
  }
}

/** A file is replaced whole or not at all: it may hold the only copy of a calibration. */
export async function writeOutput(file: string, text: string): Promise<void> {
  const path = await realpath(file).catch(() => file);
  const draft = `${path}.${process.pid}.tmp`;
  try {
    const existing = await stat(path).catch(() => undefined);
    if (existing && !existing.isFile()) return await writeFile(path, text);
    await writeFile(draft, text, { mode: existing?.mode });
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new CommandError(
      EXIT_USAGE,
      `cannot write ${file}: ${(error as Error).message.replace(draft, file)}`,
    );
  }
}

/** Indented for a person at a terminal, compact for a program. */
export function jsonText(value: unknown): string {
  return `${stringifyJson(value, process.stdout.isTTY ? 2 : undefined)}\n`;
}
