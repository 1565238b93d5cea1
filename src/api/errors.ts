import { type FieldError, MAX_FIELD_ERRORS, type ProblemDetails } from './schemas/problem.ts';

const TITLES: Readonly<Record<number, string>> = {
  400: 'Bad Request',
  401: 'Unauthorized',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  406: 'Not Acceptable',
  408: 'Request Timeout',
  413: 'Content Too Large',
  415: 'Unsupported Media Type',
  426: 'Upgrade Required',
  429: 'Too Many Requests',
  431: 'Request Header Fields Too Large',
  500: 'Internal Server Error',
  503: 'Service Unavailable',
  504: 'Gateway Timeout',
};

const MAX_QUOTED_LENGTH = 60;

/** A refusal. `problem` is the body that the service sends for it. */
export class ProblemError extends Error {
  override readonly name = 'ProblemError';
  readonly problem: ProblemDetails;

  constructor(status: number, detail: string, errors: FieldError[] = []) {
    super(detail);
    this.problem = { type: 'about:blank', title: TITLES[status] ?? 'Error', status, detail, errors };
  }
}

/** Gathers what is wrong with a request, and gives up once there is plenty. */
export class Faults {
  private readonly errors: FieldError[] = [];

  add(pointer: string, detail: string): void {
    this.errors.push({ pointer, detail });
    if (this.errors.length === MAX_FIELD_ERRORS) this.throwIfAny();
  }

  throwIfAny(): void {
    const { errors } = this;
    if (errors.length === 0) return;
    const [{ pointer, detail }] = errors;
    const more = errors.length > 1 ? ' See `errors` for more.' : '';
    throw new ProblemError(
      400,
      `${pointer || 'The request'} ${detail}${detail.endsWith('?') ? '' : '.'}${more}`,
      errors,
    );
  }
}

/** A user's text, safe to put in a message: escaped, and cut short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text);
}
