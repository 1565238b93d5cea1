// The figures of docs/unlabelled.md. `accuracy` is seeded, so the same on every machine; `speed` times the built package.
// Usage: tsx bench/unlabelled.ts [accuracy|speed]
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { drawScene, reliability, runScenes } from '../test/support/unlabelled-experiments.ts';
import { post, startServer } from './servers.ts';
import { drawInstant } from './unlabelled-instants.ts';

const BINS = [0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1];
const percent = (share) => (Number.isNaN(share) ? '' : `${(100 * share).toFixed(1)}%`);

const STANDARD = [
  ['clutter alone', 2000, { targets: 0 }],
  ['8 targets', 1000, { targets: 8 }],
  ['20 targets', 500, { targets: 20 }],
];
const OTHERS = [
  ['50 targets', 20, { targets: 50 }],
  ['100 targets', 12, { targets: 100 }],
  ['200 targets', 4, { targets: 200 }],
  ['10 targets, 4 receivers', 100, { targets: 10, receivers: 4 }],
  ['5 targets, 3 receivers', 100, { targets: 5, receivers: 3 }],
  ['50 targets, 3 transmitters', 5, { targets: 50, transmitters: 3 }],
  ['8 targets, 8 receivers, 3-D', 50, { receivers: 8, heights: [500, 3000] }],
];

function accuracy() {
  const run = ([name, scenes, changes]) => ({ name, scenes, ...runScenes(scenes, changes) });
  const [standard, others] = [STANDARD.map(run), OTHERS.map(run)];
  const row = ({ name, scenes, found, ghosts, ghostShare, results }) => [
    name,
    {
      scenes,
      found: percent(found),
      'ghosts, of those declared': percent(ghostShare),
      'ghosts a scene': +(ghosts / scenes).toFixed(3),
      too_few_links: percent(
        results.filter(({ warnings }) => warnings[0]?.code === 'too_few_links').length / scenes,
      ),
    },
  ];
  console.table(Object.fromEntries([...standard, ...others].map(row)));
  for (const runs of [standard.slice(1), standard, others.slice(0, 3)]) {
    const verdicts = runs.flatMap((one) => one.verdicts);
    console.log(`Reliability: ${runs.map(({ name }) => name).join(', ')}`);
    const bins = BINS.slice(1).map((high, bin) => {
      const { count, existence, real } = reliability(verdicts, BINS[bin], high);
      return [
        `${BINS[bin]} to ${high}`,
        { targets: count, 'mean existence': percent(existence), real: percent(real) },
      ];
    });
    console.table(Object.fromEntries(bins));
  }
}

function summarise(timesMs) {
  const sorted = timesMs.toSorted((a, b) => a - b);
  return { 'median ms': +sorted[sorted.length >> 1].toFixed(1), 'slowest ms': +sorted.at(-1).toFixed(1) };
}

/** One request at a time, from sending it to having parsed the answer. */
async function timeRoute(warmUp, requests) {
  const { url } = await startServer([
    fileURLToPath(new URL('../dist/cli/main.js', import.meta.url)),
    'serve',
  ]);
  const timesMs = [];
  for (const body of [...warmUp, ...requests].map((request) => JSON.stringify(request))) {
    const began = performance.now();
    JSON.parse(await post(`${url}/localize/unlabelled`, body));
    timesMs.push(performance.now() - began);
  }
  return summarise(timesMs.slice(warmUp.length));
}

async function speed() {
  const timer = fileURLToPath(new URL('unlabelled-time.js', import.meta.url));
  const draw = (count, changes) =>
    Array.from({ length: count }, (_, seed) => drawScene(seed + 1, changes).request);
  const time = (draws, changes) => timeRequests(draw(30), draw(draws, changes));
  const timeRequests = (warmUp, requests) => {
    const input = JSON.stringify({ warmUp, requests });
    return summarise(JSON.parse(execFileSync(process.execPath, [timer], { input })));
  };
  console.log(`${cpus()[0].model}, Node ${process.version}`);
  const rows = [0, 8, 20, 50, 100, 200].map((targets) => [
    `${targets} targets`,
    time(targets > 20 ? 3 : 30, { targets }),
  ]);
  // With finer ranges, even 200 targets can be told from their ghosts.
  for (const targets of [20, 50, 100, 200])
    rows.push([
      `${targets} targets, noise and sigma 1 m`,
      time(targets > 20 ? 3 : 30, { targets, noise: 1, sigma: 1 }),
    ]);
  const instants = Array.from({ length: 90 }, (_, seed) => drawInstant('five', seed + 1));
  const [warmUp, timed] = [instants.slice(30), instants.slice(0, 30)];
  rows.push(['an instant of five, 3-D', timeRequests(warmUp, timed)]);
  rows.push(['the same through HTTP', await timeRoute(warmUp, timed)]);
  console.table(Object.fromEntries(rows));
}

const [only] = process.argv.slice(2);
if (only !== 'speed') accuracy();
if (only !== 'accuracy') await speed();
