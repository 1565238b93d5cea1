/**
 * Runs `job` now or, if it is still running, once more when it ends. A drag asks sixty times a second, and
 * this keeps one request in flight without ever losing the last.
 */
export function latestOnly(job: () => Promise<void>): () => void {
  let isRunning = false;
  let isWanted = false;
  async function drain(): Promise<void> {
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await job();
      }
    } finally {
      isRunning = false;
    }
  }
  return () => {
    isWanted = true;
    if (!isRunning) void drain();
  };
}

export function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
