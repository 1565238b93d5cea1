// `npm run bench [-- FILTER] [--chart]`: the whole warm `localize(request)` call of the built package, on a
// freshly parsed request and one thread, each scene in a new process; and Ceres on the same problems, if it is installed.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import * as Plot from '@observablehq/plot';
import { COLOURS, writeFigure } from '../../scripts/svg.ts';
import { localize } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { quantile } from '../../test/support/experiments.ts';
import { squaredMahalanobis } from '../../test/support/reference.ts';
import { times } from '../../test/support/scenes.ts';
import { buildPeers, runPeer, solveByPeer } from './ceres.ts';
import { AGAINST_CERES, ALONE, CHANGES, GROWTH } from './scenes.ts';

/** In standard deviations. */
const AGREEMENT = 0.05;
const ROUNDS = 3;
const MOST_GROWTH = 1.5;

const { positionals, values: flags } = parseArgs({
  options: { chart: { type: 'boolean' } },
  allowPositionals: true,
});
const chosen = (scenes) => scenes.filter(({ name }) => name.includes(positionals[0] ?? ''));
const median = (values) => quantile(values, 0.5);
const verdict = (isMet) => (isMet ? 'met' : 'MISSED');
const short = (value) => +value.toPrecision(3);

function measure({ draws, make, change }, ...options) {
  const random = new Random(1);
  const scenes = times(draws, () => make(random));
  const input = JSON.stringify(
    scenes.flatMap(({ request }) => (change ? [request, { ...request, ...change(request) }] : [request])),
  );
  const script = join(import.meta.dirname, 'time.js');
  return {
    scenes,
    ...JSON.parse(execFileSync(process.execPath, ['--expose-gc', script, ...options], { input })),
  };
}

function compare(scene, peer) {
  // The two take turns, and each keeps its best round, since a shared machine has slow spells.
  const rounds = times(ROUNDS, () => {
    const { scenes, timesMs } = measure(scene);
    return { scenes, timesMs, theirs: peer && scenes.map((drawn) => runPeer(peer, drawn)) };
  });
  const [{ scenes }] = rounds;
  const timesMs = scenes.map((_, draw) => Math.min(...rounds.map((round) => round.timesMs[draw])));
  const ours = { 'echofix ms': short(median(timesMs)) };
  if (!peer) return ours;
  const theirs = scenes.map(
    (_, draw) => rounds.map((round) => round.theirs[draw]).sort((a, b) => a.totalMs - b.totalMs)[0],
  );
  const sigmas = scenes.flatMap((drawn) => {
    const optimum = solveByPeer(peer, drawn);
    return localize(drawn.request).targets.map((target, index) =>
      Math.sqrt(squaredMahalanobis(target, optimum[index])),
    );
  });
  const ratioOf = (field) => short(median(theirs.map((run, draw) => run[field] / timesMs[draw])));
  const ratio = ratioOf('totalMs');
  // In a cramped scene a doubtful target is kept from pulling on the sensors, so the optima differ a little.
  if (scene.leastRatio && Math.max(...sigmas) > AGREEMENT) {
    console.error(`${scene.name}: the answers differ by over ${AGREEMENT} sigma.`);
    process.exitCode = 1;
  }
  return {
    ...ours,
    'Ceres ms': short(median(theirs.map(({ totalMs }) => totalMs))),
    ratio,
    ...(scene.leastRatio && {
      target: `${scene.leastRatio}: ${verdict(ratio >= scene.leastRatio)}`,
    }),
    'no covariances ms': short(median(theirs.map(({ solveMs }) => solveMs))),
    'that ratio': ratioOf('solveMs'),
    'sigmas apart: median': +median(sigmas).toPrecision(1),
    most: +Math.max(...sigmas).toPrecision(1),
  };
}

function compareWithChange(scene) {
  const { timesMs } = measure(scene, '--pairs');
  const [plain, changed] = [0, 1].map((side) => timesMs.filter((_, index) => index % 2 === side));
  const ratio = short(median(changed.map((ms, draw) => ms / plain[draw])));
  return {
    ms: short(median(changed)),
    'Cartesian and plain ms': short(median(plain)),
    ratio,
    'at most': `${scene.mostRatio}: ${verdict(ratio <= scene.mostRatio)}`,
  };
}

function printTable(scenes, rowOf) {
  const rows = Object.fromEntries(chosen(scenes).map((scene) => [scene.name, rowOf(scene)]));
  if (Object.keys(rows).length > 0) console.table(rows);
  return rows;
}

function printGrowth(scenes) {
  // The sizes take turns, and each keeps its median round.
  const rounds = times(ROUNDS, () => scenes.map((scene) => measure(scene, '--growth')));
  const rows = printTable(scenes, (scene) => {
    const runs = rounds.map((round) => round[scenes.indexOf(scene)]);
    const typical = (read) => median(runs.map(read));
    const ms = typical(({ timesMs }) => median(timesMs));
    return {
      ms: short(ms),
      'µs a range': short((1000 * ms) / scene.ranges),
      'the same by the mean': short((1000 * typical(({ meanMs }) => meanMs)) / scene.ranges),
      'without result objects': short(
        (1000 * typical(({ withoutResultMs }) => median(withoutResultMs))) / scene.ranges,
      ),
      'bytes held a range': Math.round(typical(({ heldBytes }) => heldBytes) / scene.ranges),
      'peak MiB of the process': Math.round(Math.max(...runs.map(({ peakBytes }) => peakBytes)) / 2 ** 20),
    };
  });
  if (scenes.length < GROWTH.length) return;
  for (const field of ['µs a range', 'the same by the mean', 'bytes held a range']) {
    const values = Object.values(rows).map((row) => row[field]);
    const growth = Math.max(...values) / values[0];
    console.log(
      `${field}: ${short(growth)} times the smallest scene's. At most ${MOST_GROWTH}: ${verdict(growth <= MOST_GROWTH)}`,
    );
  }
}

function writeChart(rows) {
  const series = [
    { label: 'echofix', field: 'echofix ms', colour: COLOURS.blue },
    { label: 'Ceres without covariances', field: 'no covariances ms', colour: COLOURS.grey },
    { label: 'Ceres', field: 'Ceres ms', colour: COLOURS.orange },
  ];
  const data = Object.entries(rows).map(([name, row]) => ({ name, ...row }));
  const marks = [
    Plot.ruleY(data, { y: 'name', x1: 'echofix ms', x2: 'Ceres ms', stroke: '#bbb' }),
    ...series.map(({ field, colour }) => Plot.dot(data, { y: 'name', x: field, fill: colour, r: 5.5 })),
    Plot.text(data, {
      y: 'name',
      x: 'Ceres ms',
      text: ({ ratio }) => `${+ratio.toPrecision(2)}×`,
      dx: 12,
      textAnchor: 'start',
    }),
  ];
  const x = {
    type: 'log',
    domain: [0.01, 5000],
    ticks: [0.01, 0.1, 1, 10, 100, 1000],
    tickFormat: String,
    grid: true,
    label: 'ms',
  };
  const y = { domain: Object.keys(rows), label: null };
  const panel = {
    heading: 'Time for one problem, targets × receivers',
    width: 720,
    height: 380,
    marginLeft: 160,
    marginBottom: 40,
    x,
    y,
    marks,
  };
  writeFigure(
    'docs/images/speed.svg',
    [panel],
    series.map((entry) => ({ ...entry, glyph: '●' })),
  );
}

console.log(`${cpus()[0].model}, Node ${process.version}`);
const dimensionOf = ({ dim = 2 }) => dim;
const peers = await buildPeers(chosen(AGAINST_CERES).map(dimensionOf));
if (!peers)
  console.log('Ceres could not be built (it needs g++ and libceres-dev), so these are our times alone.');
const compared = printTable(AGAINST_CERES, (scene) => compare(scene, peers?.[dimensionOf(scene)]));
if (flags.chart && peers) writeChart(compared);
printTable(CHANGES, compareWithChange);
printTable(ALONE, (scene) => ({ ms: short(median(measure(scene).timesMs)) }));
printGrowth(chosen(GROWTH));
