import { z } from 'zod';
import { Faults, ProblemError } from '../../api/errors.ts';
import {
  cancelFrameSchema,
  solveFrameSchema,
  type SolveId,
  solveIdSchema,
} from '../../api/schemas/frames.ts';
import { isRecord, validator } from '../../api/validate.ts';
import type { FrameListener } from '../../runtime/channels.ts';
import { lastFrame } from '../../runtime/frames.ts';
import type { Running } from '../../runtime/running.ts';
import { orRefusal, toBytes } from '../../runtime/outcome.ts';
import type { Service, Submission } from '../service.ts';
import { openEnvelope } from './envelope.ts';

const validateType = validator(z.object({ type: z.enum(['solve', 'cancel']) }));
const validateCancel = validator(cancelFrameSchema);
const validateSolve = validator(solveFrameSchema.extend({ request: z.unknown().nonoptional() }));

type Peer = Pick<Submission, 'log' | 'channel'> & { readonly client: FrameListener };

/** One client's solves on `/ws/localize`. */
export class SolveSession {
  private readonly service: Service;
  private readonly peer: Peer;
  private readonly askPermit: () => Submission['permit'];
  private readonly solves = new Map<SolveId, Running>();

  constructor(service: Service, peer: Peer, askPermit: () => Submission['permit']) {
    this.service = service;
    this.peer = peer;
    this.askPermit = askPermit;
  }

  receive(bytes: Buffer): void {
    let id: SolveId | null = null;
    const refusal = orRefusal(() => {
      const { frame, nested } = openEnvelope(bytes);
      id = solveIdSchema.safeParse(isRecord(frame) ? frame.id : undefined).data ?? null;
      if (validateType(frame).type === 'cancel') return this.solves.get(validateCancel(frame).id)?.stop();
      const { id: solveId, request } = validateSolve(frame);
      return this.start(solveId, Array.isArray(request) ? nested[request[0] as number] : toBytes(request));
    });
    if (!refusal) return;
    this.peer.client(lastFrame(id, refusal));
    // With no id, since it may be that of a solve that goes on.
    this.service.refusals.tell(this.peer.channel, null, refusal.problem);
  }

  cancelAll(): void {
    for (const solve of this.solves.values()) solve.stop();
  }

  private start(id: SolveId, body: Uint8Array): void {
    const faults = new Faults();
    if (this.solves.has(id))
      faults.add('/id', 'is that of a solve still under way, which goes on; this one is not started');
    faults.throwIfAny();
    const { maxSolvesPerSocket } = this.service.settings;
    if (this.solves.size >= maxSolvesPerSocket) {
      throw new ProblemError(
        429,
        `${maxSolvesPerSocket} solves are under way on this socket, which is the limit (MAX_SOLVES_PER_SOCKET).`,
      );
    }
    const running = this.service.submit({
      ...this.peer,
      kind: 'solve',
      body,
      id,
      arrivedMs: performance.now(),
      permit: this.askPermit(),
    });
    this.solves.set(id, running);
    void running.outcome.then(() => this.solves.delete(id));
  }
}
