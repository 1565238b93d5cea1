// The entry of a tracker thread. Orders are taken as they came, and a socket has one at a time, so all get turns.
import { parentPort, workerData } from 'node:worker_threads';
import { transferable } from '../outcome.ts';
import { TrackerHost } from './host.ts';
import type { FromThread, ThreadSettings, ToThread } from './turn.ts';

const hosts = new Map<number, TrackerHost>();

parentPort?.on('message', ({ seat, order }: ToThread) => {
  if (!order) return void hosts.delete(seat);
  const host = hosts.get(seat) ?? new TrackerHost(workerData as ThreadSettings);
  hosts.set(seat, host);
  const turn = host.takeTurn(order);
  parentPort?.postMessage(
    { seat, turn } satisfies FromThread,
    turn.answers.flatMap(({ json }) => transferable(json)),
  );
});
