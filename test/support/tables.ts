// `echofix solve` and `echofix track` within the test's own process, on files in a scratch folder.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { Command } from 'commander';
import { onTestFinished } from 'vitest';
import { declareSolve } from '../../src/cli/solve/flags.ts';
import { solve } from '../../src/cli/solve/solve.ts';
import { declareTrack } from '../../src/cli/track/flags.ts';
import { track } from '../../src/cli/track/track.ts';

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'echofix-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

export const runSolve = (...rest) => runCommand(declareSolve, solve, ...rest);
export const runTrack = (...rest) => runCommand(declareTrack, track, ...rest);

/** Writes `files` into the folder. In `words`, quotes are a shell's, and a name that ends in .csv, .json or .jsonl is a file there. */
async function runCommand(declare, act, words, files = {}, folder = scratchFolder()) {
  for (const [name, content] of Object.entries(files)) {
    const isText = typeof content === 'string' || content instanceof Buffer;
    writeFileSync(join(folder, name), isText ? content : JSON.stringify(content));
  }
  const args = (words.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) =>
    word.replace(/(["'])(.*?)\1/g, '$2'),
  );
  const shorten = (text) => text.replaceAll(folder + sep, '');
  const told = [];
  try {
    const command = declare(new Command().exitOverride().configureOutput({ writeErr: () => undefined }));
    command.parse(
      args.map((word) => (/\.(csv|jsonl?)$/.test(word) ? join(folder, word) : word)),
      { from: 'user' },
    );
    const stdout = await act(command.processedArgs[0], command.opts(), (line) => told.push(shorten(line)));
    return { stdout, told };
  } catch (error) {
    return { error: shorten(error.message), exitCode: error.exitCode, told };
  }
}

/** The request that two tables give, or the refusal. */
export async function readTables(sensors, ranges, flags = '') {
  const words = `${sensors ? '--sensors s.csv' : ''} --measurements m.csv --range-kind direct --print-request ${flags}`;
  const { stdout, ...rest } = await runSolve(words, { 's.csv': sensors ?? '', 'm.csv': ranges });
  return { ...rest, ...(stdout && { request: JSON.parse(stdout) }) };
}

/** The flags that a run's refusal and warnings suggest, in order, as someone would paste them. */
export function hintsOf({ error = '', told }) {
  const text = [error, ...told].join('\n');
  const flags = text.match(/--[a-z-]+[ =](?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return flags.map((flag) => flag.replace(/[.,;]$/, ''));
}

export const csv = (...rows) => rows.map((row) => [row].flat().join()).join('\n');
