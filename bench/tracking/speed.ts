// The speed and memory figures of docs/tracking.md, from the built package. scenes.ts describes the arguments.
// Usage: npm run bench:tracking -- [FOLDER|SCENE ...] [--only scenes|growth|day] [--warm-runs 3] [--growth-seconds 120] [--hours 24]
// STONESOUP_PYTHON names a Python that has Stone Soup, which is then timed on the scene `five`.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { simulateScans } from '../../src/api/simulate-scans.ts';
import { percentile, scoreTracks } from '../../test/support/tracking-score.ts';
import { percent, positiveFlag, rounded } from './cells.ts';
import { chooseRuns, SCENES, writeScene } from './scenes.ts';

const GROWTH_TARGETS = [20, 50, 100, 200];
const PEER_SCENE = 'five';

const { positionals, values: flags } = parseArgs({
  options: {
    only: { type: 'string' },
    'warm-runs': { type: 'string', default: '3' },
    'growth-seconds': { type: 'string', default: '120' },
    hours: { type: 'string', default: '24' },
  },
  allowPositionals: true,
});
const [warmRuns, growthSeconds, hours] = ['warm-runs', 'growth-seconds', 'hours'].map((name) =>
  positiveFlag(flags, name),
);

const folder = mkdtempSync(join(tmpdir(), 'echofix-tracking-'));
process.once('exit', () => rmSync(folder, { recursive: true }));
const beside = (name) => join(import.meta.dirname, name);
const runJson = (program, args) => JSON.parse(execFileSync(program, args, { maxBuffer: Infinity }));

/** In a fresh process. It leaves the scene in `folder`. */
function time(scene) {
  writeScene(folder, scene);
  const { coldMs, warmMs, scanMs } = runJson(process.execPath, [
    beside('time.js'),
    join(folder, 'request.json'),
    String(warmRuns),
  ]);
  const scanTimes = scene.request.scans.map((scan) => scan.time);
  const spanMs = 1000 * (percentile(scanTimes, 1) - percentile(scanTimes, 0));
  const medianWarmMs = percentile(warmMs, 0.5);
  const row = {
    scans: scanTimes.length,
    'cold ms': Math.round(coldMs),
    'warm ms': Math.round(medianWarmMs),
    '× real time': rounded(spanMs / coldMs),
    'median scan ms': rounded(percentile(scanMs, 0.5), 2),
    '99% ms': rounded(percentile(scanMs, 0.99), 2),
    'slowest ms': rounded(percentile(scanMs, 1)),
  };
  return { coldMs, warmMs: medianWarmMs, row };
}

function timePeer(python, { truth }, { coldMs, warmMs }) {
  const result = runJson(python, [beside('stonesoup_peer.py'), folder]);
  const { medianError, coverage } = scoreTracks(result, truth);
  return {
    ms: Math.round(result.ms),
    'processor ms': Math.round(result.cpuMs),
    '× cold': rounded(result.ms / coldMs),
    '× warm': rounded(result.ms / warmMs),
    'its median error m': rounded(medianError),
    'in its ellipse': percent(coverage),
  };
}

function scenes() {
  const python = process.env.STONESOUP_PYTHON;
  const [rows, peerRows] = [{}, {}];
  for (const { scene, name, load } of chooseRuns(positionals, 1)) {
    const loaded = load();
    const timed = time(loaded);
    rows[name] = timed.row;
    if (python && scene === PEER_SCENE) peerRows[name] = timePeer(python, loaded, timed);
  }
  console.log('`solveMs` in a fresh process and in later runs. The other columns are of the cold run.');
  console.table(rows);
  if (Object.keys(peerRows).length === 0) {
    console.log(
      `Stone Soup was not timed: that takes the scene \`${PEER_SCENE}\`, and STONESOUP_PYTHON set to a Python that has it.`,
    );
    return;
  }
  console.log('Stone Soup, which is handed the start of each track');
  console.table(peerRows);
}

function growth() {
  const timed = GROWTH_TARGETS.map((targets) =>
    time(simulateScans({ ...SCENES.crowd, targets, seconds: growthSeconds })),
  );
  console.log(`Growth: ${growthSeconds} s of the simulator's \`crowd\``);
  console.table(
    Object.fromEntries(timed.map(({ row }, index) => [`${GROWTH_TARGETS[index]} aircraft`, row])),
  );
  const power =
    Math.log(timed.at(-1).warmMs / timed[0].warmMs) / Math.log(GROWTH_TARGETS.at(-1) / GROWTH_TARGETS[0]);
  console.log(`The warm time grows as the number of aircraft to the power ${power.toFixed(2)}.`);
}

function day() {
  console.log(`Memory: ${hours} h of the simulator's \`rough\`, in one tracker`);
  const options = JSON.stringify({ ...SCENES.rough, seconds: 3600 * hours });
  execFileSync(process.execPath, ['--expose-gc', beside('day.js'), options], { stdio: 'inherit' });
}

const parts = { scenes, growth, day };
if (flags.only && !Object.hasOwn(parts, flags.only))
  throw new Error(`--only must be one of ${Object.keys(parts).join(', ')}.`);
console.log(`${cpus()[0].model}, Node ${process.version}`);
for (const part of flags.only ? [parts[flags.only]] : Object.values(parts)) part();
