import type { SolveId } from '../api/schemas/frames.ts';
import type { Frame } from './channels.ts';
import { asBytes, type Outcome, toBytes } from './outcome.ts';

const CLOSING_BRACE = Buffer.from('}');

/** The frame that ends a solve. A result's bytes are wrapped as they are, not parsed again. */
export function lastFrame(id: SolveId | null, outcome: Outcome): Frame {
  const json =
    outcome.type === 'result'
      ? Buffer.concat([
          Buffer.from(`{"type":"result","id":${JSON.stringify(id)},"result":`),
          asBytes(outcome.json),
          CLOSING_BRACE,
        ])
      : toBytes({ type: outcome.type, id, error: outcome.type === 'error' ? outcome.problem : undefined });
  return { isLast: true, json };
}
