// The shared memory through which the main thread and a busy worker speak.

/** Set to 1 to stop the task. */
export const STOP = 0;
/** Counts the frames that the main thread has taken. */
export const FRAMES_TAKEN = 1;
/** Set to 1 once the task has begun. */
export const BEGUN = 2;

export function createSignals(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(3 * Int32Array.BYTES_PER_ELEMENT));
}
