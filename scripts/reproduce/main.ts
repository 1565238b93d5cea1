// `npm run reproduce`: runs the paper's experiments, and rewrites the figures and tables in docs/.
// With `-- --quick` it runs a few draws of each, and writes into a temporary folder.
import { cpSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import cliProgress from 'cli-progress';
import { Piscina } from 'piscina';
import { format, resolveConfig } from 'prettier';
import { times } from '../../test/support/scenes.ts';
import { measureTimes, runExperiments } from './experiments.ts';
import { drawFigures } from './figures.ts';
import { claimsTable, enginesTable } from './tables.ts';

const FULL = {
  main: 1000,
  sweep: 1000,
  byIteration: 200,
  manyParticles: 30,
  particles: 2000,
  timingMs: 500,
  targetCounts: [3, 10, 30, 100, 300],
  particleCounts: [30, 100, 300, 1000, 2000],
};
const QUICK = {
  main: 20,
  sweep: 6,
  byIteration: 4,
  manyParticles: 2,
  particles: 300,
  timingMs: 20,
  targetCounts: [3, 10, 30],
  particleCounts: [30, 100, 300],
};
const DRAWS_PER_TASK = 20;

const { quick } = parseArgs({ options: { quick: { type: 'boolean' } } }).values;
const counts = quick ? QUICK : FULL;
const folder = quick ? mkdtempSync(join(tmpdir(), 'echofix-reproduce-')) : 'docs';
if (quick) cpSync('docs', folder, { recursive: true });

const threads = availableParallelism();
const pool = new Piscina({
  filename: new URL('trials.ts', import.meta.url).href,
  execArgv: ['--import', 'tsx'],
  minThreads: threads,
  maxThreads: threads,
});
const bar = new cliProgress.SingleBar(
  {
    format: '{bar} {percentage}% | {value}/{total} tasks | {duration_formatted}',
    noTTYOutput: true,
    notTTYSchedule: 30_000,
  },
  cliProgress.Presets.shades_classic,
);
let taskCount = 0;

const started = new Map();

/** Several figures share a point, which is run once. */
function run(...experiment) {
  const key = JSON.stringify(experiment);
  if (!started.has(key)) started.set(key, runOnPool(...experiment));
  return started.get(key);
}

async function runOnPool(scene, engine, trialCount, byIteration = false) {
  const size = engine.particles ? 1 : DRAWS_PER_TASK;
  const tasks = times(Math.ceil(trialCount / size), async (task) => {
    taskCount++;
    const seeds = times(Math.min(size, trialCount - task * size), (i) => task * size + i);
    const trials = await pool.run({ scene, engine, seeds, byIteration });
    bar.increment();
    return trials;
  });
  return (await Promise.all(tasks)).flat();
}

async function replaceTable(page, table) {
  const file = join(folder, page);
  const text = readFileSync(file, 'utf8').replace(
    /(<!-- measured -->)[^]*(<!-- end -->)/,
    (_, begin, end) => `${begin}\n\n${table}\n\n${end}`,
  );
  writeFileSync(file, await format(text, { ...(await resolveConfig('README.md')), parser: 'markdown' }));
}

const pending = runExperiments(run, counts);
bar.start(taskCount, 0);
const results = await pending;
bar.stop();
await pool.destroy();
console.log('Timing the engines…');
const timings = measureTimes(counts);

drawFigures(join(folder, 'images/paper'), results, timings, counts);
await replaceTable('paper.md', claimsTable(results, timings, counts));
await replaceTable('engines.md', enginesTable(results, timings));
console.log(`Wrote paper.md, engines.md and images/paper/ in ${folder}`);
