// About how much JSON an answer will be, known before it is made.
import type { Scene } from '../request/read.ts';

/** A number and its comma. */
const NUMBER_BYTES = 20;
const KEYS_BYTES = 40;

/** Of every node's belief, once: an iteration frame, or the bulk of a result. */
export function beliefBytes({ targetIds, sensors, request, problem }: Scene, particles: number): number {
  const { dim } = problem;
  let bytes = (targetIds.length + sensors.length) * (KEYS_BYTES + NUMBER_BYTES * dim * (dim + 1));
  bytes += targetIds.reduce((sum, id) => sum + id.length, 0);
  for (const { id } of sensors) bytes += String(id).length;
  if (!request.include?.includes('particles')) return bytes;
  return bytes + (targetIds.length + problem.cluster.size / dim) * particles * NUMBER_BYTES * (dim + 1);
}

export function calibrationBytes({ request, problem }: Scene): number {
  return request.include?.includes('calibration') ? (NUMBER_BYTES * problem.cluster.size ** 2) / 2 : 0;
}

/** Of the measurements of a simulated request, each of which repeats its nodes' ids. */
export function measurementBytes({ request }: Scene): number {
  let bytes = 0;
  for (const { target, receiver, transmitter = '' } of request.measurements) {
    bytes +=
      KEYS_BYTES +
      NUMBER_BYTES +
      String(target).length +
      String(receiver).length +
      String(transmitter).length;
  }
  return bytes;
}
