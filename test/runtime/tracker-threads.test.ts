import { expect, it, onTestFinished, vi } from 'vitest';
import { readSettings } from '../../src/runtime/settings.ts';
import { TrackerThreads } from '../../src/runtime/trackers/threads.ts';

it('spreads sockets over the threads, and ends only a thread that owes a turn for too long', async () => {
  const threads = new TrackerThreads(readSettings({ TRACKER_THREADS: '2', SOLVE_TIMEOUT_MS: '5000' }));
  const lost = [];
  const seats = [0, 1, 2, 3].map((index) => threads.seat({ onLost: () => lost.push(index) }));
  // The clock runs on before the thread's answer can be heard.
  vi.useFakeTimers();
  onTestFinished(() => (vi.useRealTimers(), threads.close()));
  seats[0].order({ frames: [], isLast: false });
  vi.advanceTimersByTime(14_999);
  expect(lost).toEqual([]);
  vi.advanceTimersByTime(60_000);
  expect(lost).toEqual([0, 2]);
});
