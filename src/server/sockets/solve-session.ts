import type { FastifyBaseLogger } from 'fastify';
import { z } from 'zod';
import { Faults } from '../../api/errors.ts';
import {
  cancelFrameSchema,
  solveFrameSchema,
  type SolveId,
  solveIdSchema,
} from '../../api/schemas/frames.ts';
import { isRecord, validator } from '../../api/validate.ts';
import type { FrameListener } from '../../runtime/channels.ts';
import { lastFrame } from '../../runtime/frames.ts';
import type { Running } from '../../runtime/pool.ts';
import { orRefusal, toBytes } from '../../runtime/task.ts';
import type { Service } from '../service.ts';
import { openEnvelope } from './envelope.ts';

const validateType = validator(z.object({ type: z.enum(['solve', 'cancel']) }));
const validateCancel = validator(cancelFrameSchema);
const validateSolve = validator(solveFrameSchema.extend({ request: z.unknown().nonoptional() }));

/** One client's solves on `/ws/localize`. */
export class SolveSession {
  private readonly service: Service;
  private readonly client: FrameListener;
  private readonly log: FastifyBaseLogger;
  private readonly channel: string | undefined;
  private readonly solves = new Map<SolveId, Running>();

  constructor(service: Service, client: FrameListener, log: FastifyBaseLogger, channel: string | undefined) {
    this.service = service;
    this.client = client;
    this.log = log;
    this.channel = channel;
  }

  receive(bytes: Buffer): void {
    let id: SolveId | null = null;
    const refusal = orRefusal(() => {
      const { frame, nested } = openEnvelope(bytes);
      id = solveIdSchema.safeParse(isRecord(frame) ? frame.id : undefined).data ?? null;
      if (validateType(frame).type === 'cancel') return this.solves.get(validateCancel(frame).id)?.cancel();
      const { id: solveId, request } = validateSolve(frame);
      return this.start(solveId, Array.isArray(request) ? nested[request[0] as number] : toBytes(request));
    });
    if (refusal) this.client(lastFrame(id, refusal));
  }

  cancelAll(): void {
    for (const solve of this.solves.values()) solve.cancel();
  }

  private start(id: SolveId, body: Uint8Array): void {
    const { client, log, channel } = this;
    const faults = new Faults();
    if (this.solves.has(id))
      faults.add('/id', 'is that of a solve still under way, which goes on; this one is not started');
    faults.throwIfAny();
    const running = this.service.submit({ kind: 'localize', body, id, log, channel, client });
    this.solves.set(id, running);
    void running.outcome.then(() => this.solves.delete(id));
  }
}
