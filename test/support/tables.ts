// `echofix solve` within the test's own process, on files in a scratch folder.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { Command } from 'commander';
import { onTestFinished } from 'vitest';
import { declareSolve } from '../../src/cli/solve/flags.ts';
import { solve } from '../../src/cli/solve/solve.ts';

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'echofix-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Writes `files` into the folder. In `words`, a name that ends in .csv or .json is a file there. */
export async function runSolve(words, files = {}, folder = scratchFolder()) {
  for (const [name, content] of Object.entries(files)) {
    const isText = typeof content === 'string' || content instanceof Buffer;
    writeFileSync(join(folder, name), isText ? content : JSON.stringify(content));
  }
  const args = words.split(' ').filter(Boolean);
  const shorten = (text) => text.replaceAll(folder + sep, '');
  const told = [];
  try {
    const command = declareSolve(new Command().exitOverride().configureOutput({ writeErr: () => undefined }));
    command.parse(
      args.map((word) => (/\.(csv|json)$/.test(word) ? join(folder, word) : word)),
      { from: 'user' },
    );
    const stdout = await solve(command.args[0], command.opts(), (line) => told.push(shorten(line)));
    return { stdout, told };
  } catch (error) {
    return { error: shorten(error.message), exitCode: error.exitCode, told };
  }
}
