export const EXIT_FAILED = 1;
export const EXIT_USAGE = 2;

/** Ends the command with a message and no stack trace. */
export class CommandError extends Error {
  readonly exitCode: number;

  constructor(exitCode: number, message: string) {
    super(message);
    this.exitCode = exitCode;
  }
}
