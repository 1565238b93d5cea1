// A batch's parts, spread over the pool. It keeps one place in the queue, and borrows the threads that are idle.
import { enforce, type Limits } from '../api/limits.ts';
import { joinResults, partsBetween, type Parts } from './batch-parts.ts';
import { type Answer, orRefusal, type Outcome } from './outcome.ts';
import type { Pool } from './pool.ts';
import { andThen, CANCELLED, finish, finished, type Running } from './running.ts';

/** Several, since requests differ in cost, and since other solves get their turn between parts. */
const PARTS_PER_THREAD = 8;

export function runBatch(pool: Pool, body: Uint8Array, limits: Limits): Running {
  const mostParts = pool.hasBacklog ? undefined : PARTS_PER_THREAD * pool.threadCount;
  const cutting = pool.run({ kind: 'batch', body, mostParts });
  return andThen(cutting, (cut) => {
    if (cut.type !== 'parts') return finish(cut);
    // A part is refused with 400 only if it is not JSON. Parsing the whole tells the client where.
    const running = andThen(runParts(pool, cut, limits), (outcome) =>
      outcome.type === 'error' && outcome.problem.status === 400
        ? andThen(pool.resume({ kind: 'batch', body: cut.body }), finish)
        : finished(outcome),
    );
    pool.holdBytes(cut.body.length, running.outcome);
    return running;
  });
}

function runParts(pool: Pool, parts: Parts, limits: Limits): Running {
  const count = parts.cuts.length - 1;
  const answers: Answer[] = [];
  const underWay = new Set<Running>();
  let next = 0;
  let started = 0;
  let resultBytes = 0;
  let isOver = false;
  let stop: Running['stop'] = () => undefined;

  const outcome = new Promise<Outcome>((resolve, reject) => {
    const stopParts = (): void => {
      isOver = true;
      for (const part of underWay) part.stop();
    };
    stop = (ending = CANCELLED) => {
      stopParts();
      resolve(ending);
    };
    const take = (index: number, answer: Outcome): void => {
      if (isOver) return;
      if (answer.type !== 'result') return stop(answer);
      answers[index] = answer;
      resultBytes += answer.json.length;
      const refused = orRefusal(() => enforce(limits, 'resultBytes', resultBytes, '/requests'));
      if (refused) stop(refused);
      else if (next === count && underWay.size === 0) stop(joinResults(answers));
      else startMore();
    };
    const startMore = (): void => {
      while (next < count && (underWay.size === 0 || pool.hasIdleThread)) {
        const index = started++;
        const first = next;
        // Behind a long queue, it waits once for all the rest, and not once for each part.
        next = pool.hasBacklog ? count : first + 1;
        const part = andThen(pool.resume({ kind: 'part', body: partsBetween(parts, first, next) }), finish);
        underWay.add(part);
        part.outcome
          .then((answer) => {
            underWay.delete(part);
            take(index, answer);
          })
          .catch((error: Error) => {
            stopParts();
            reject(error);
          });
      }
    };
    startMore();
  });
  return { outcome, stop };
}
