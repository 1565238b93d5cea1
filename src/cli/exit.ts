import { printable } from './output/printable.ts';

export const EXIT_FAILED = 1;
export const EXIT_USAGE = 2;

/** Ends the command with a line for each fault, and no stack trace. */
export class CommandError extends Error {
  readonly exitCode: number;
  readonly lines: readonly string[];

  constructor(exitCode: number, ...lines: string[]) {
    super(lines.join('\n'));
    this.exitCode = exitCode;
    this.lines = lines;
  }
}

/** Takes a line for the user that is no part of the answer. */
export type Tell = (line: string) => void;

export const tellOnStderr: Tell = (line) => console.error(`echofix: ${printable(line)}`);
