// Times the built tracker on the request in a file: once cold, and then warm. Usage: node time.js FILE WARM_RUNS
// Plain Node runs this: a TypeScript loader would rewrite the built code, and slow it.
import { readFileSync } from 'node:fs';
import { DEFAULT_LIMITS } from '../../dist/api/limits.js';
import { runTrack } from '../../dist/api/track/track.js';

const [file, warmRuns] = process.argv.slice(2);
const request = JSON.parse(readFileSync(file, 'utf8'));

function run() {
  const scanMs = [];
  const { summary } = runTrack(request, DEFAULT_LIMITS, { onScan: (seconds) => scanMs.push(1000 * seconds) });
  return { solveMs: summary.solveMs, scanMs };
}

const cold = run();
const warmMs = Array.from({ length: +warmRuns }, () => run().solveMs);
console.log(JSON.stringify({ coldMs: cold.solveMs, scanMs: cold.scanMs, warmMs }));
