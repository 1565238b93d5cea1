// Times the built `localize` on the requests on standard input, and prints each one's median time.
// Plain Node runs this: a TypeScript loader would rewrite the built code, and slow it.
import { json } from 'node:stream/consumers';
import { DEFAULT_LIMITS } from '../../dist/api/limits.js';
import { planJob } from '../../dist/api/localize.js';
import { writeResult } from '../../dist/api/result/write.js';
import { localize } from '../../dist/index.js';
import { withArena } from '../../dist/math/arena.js';
import { solve } from '../../dist/pipeline/solve.js';

/** V8 optimises the code that runs once a call only after thousands of calls, which a small request can afford. */
const [WARM_UP_MS, SMALL_WARM_UP_MS, SMALL_BYTES] = [1200, 3600, 10_000];
/** A request that takes a new path makes V8 compile again, so each comes early in the warm-up. */
const WARM_UP_CYCLE_MS = 400;
const isGrowth = process.argv.includes('--growth');
/** Code that runs once a call is compiled by about the sixth, however long each takes. */
const LEAST_CALLS = isGrowth ? 9 : 3;

/** With `--pairs`, the requests come in twos, which take turns call by call. */
const GROUP_SIZE = process.argv.includes('--pairs') ? 2 : 1;
/** A pair is timed in one round only, so for longer. */
const MEASURE_MS = GROUP_SIZE === 2 ? 4000 : 600;

const texts = (await json(process.stdin)).map((request) => JSON.stringify(request));

/** One request after another, each for its share of the time, as the peer is run. Every call gets it freshly parsed. */
function time(run, forMs) {
  const samples = texts.map(() => []);
  for (let first = 0; first < texts.length; first += GROUP_SIZE) {
    const end = performance.now() + (forMs * GROUP_SIZE) / texts.length;
    while (performance.now() < end || samples[first].length < LEAST_CALLS) {
      for (let index = first; index < first + GROUP_SIZE; index++) {
        const request = JSON.parse(texts[index]);
        const began = performance.now();
        run(request);
        samples[index].push(performance.now() - began);
      }
    }
  }
  return samples;
}

const median = (samples) => samples.toSorted((a, b) => a - b)[samples.length >> 1];

function liveBytes() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

function solveAlone(request) {
  const job = planJob(request, DEFAULT_LIMITS);
  return { ...job, solution: solve(job.scene.problem, job.settings, {}) };
}

/** What a solve holds at its end, when its problem, its solution and its result are all alive. */
function heldBytes(request) {
  const before = liveBytes();
  const { scene, settings, solution } = solveAlone(request);
  const { engine, options } = settings;
  globalThis.held = [scene, solution, writeResult(scene, solution, engine.name, options.tolerance)];
  // The kernel's memory counts as neither heap nor array buffers.
  return liveBytes() - before + (solution.graph.kernel?.workspace.bytes.length ?? 0);
}

const warmAtMs = performance.now() + (texts[0].length < SMALL_BYTES ? SMALL_WARM_UP_MS : WARM_UP_MS);
while (performance.now() < warmAtMs) time(localize, WARM_UP_CYCLE_MS);
const samplesMs = time(localize, MEASURE_MS);
const peakBytes = 1024 * process.resourceUsage().maxRSS;
const growth = isGrowth && {
  meanMs: samplesMs.flat().reduce((sum, ms) => sum + ms) / samplesMs.flat().length,
  withoutResultMs: time((request) => withArena(() => solveAlone(request)), MEASURE_MS).map(median),
  heldBytes: heldBytes(JSON.parse(texts[0])),
};
console.log(JSON.stringify({ timesMs: samplesMs.map(median), peakBytes, ...growth }));
