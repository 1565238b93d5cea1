// Reads the outside of a client's frame. The tracker checks the network and the scans themselves.
import { z } from 'zod';
import { Faults, ProblemError } from '../../api/errors.ts';
import { parseJson } from '../../api/json.ts';
import type { Limits } from '../../api/limits.ts';
import { askStateFrameSchema, openFrameSchema } from '../../api/schemas/track-frames.ts';
import { validator } from '../../api/validate.ts';

const validateType = validator(z.looseObject({ type: z.enum(['open', 'scans', 'state']) }));
const validateOpen = validator(openFrameSchema.extend({ network: z.unknown().nonoptional() }));
const validateAskState = validator(askStateFrameSchema);

export type ReadFrame =
  | { readonly type: 'open'; readonly network: unknown }
  | { readonly type: 'scans'; readonly delivery: object }
  | { readonly type: 'state' };

export function readFrame(bytes: Uint8Array, limits: Limits, isOpen: boolean): ReadFrame {
  const frame = parseJson(bytes, limits);
  const { type, ...delivery } = validateType(frame);
  const faults = new Faults();
  if (isOpen && type === 'open')
    faults.add(
      '/type',
      'is "open", but this socket has its tracker, which goes on; another needs a new socket',
    );
  if (!isOpen && type !== 'open')
    faults.add('/type', `is "${type}", but no tracker is open; first send {"type": "open", "network": …}`);
  faults.throwIfAny();
  if (type === 'scans') return { type, delivery };
  return type === 'open' ? validateOpen(frame) : validateAskState(frame);
}

/** Has the refusals of `read` point into the frame, of which it sees only the part at `prefix`. */
export function pointingInto<Value>(prefix: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof ProblemError)) throw error;
    const { status, detail, errors } = error.problem;
    throw new ProblemError(
      status,
      detail.replace(/^(?=\/)|^The request(?= )/, prefix),
      errors.map((fault) => ({ ...fault, pointer: prefix + fault.pointer })),
    );
  }
}
