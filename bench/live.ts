// What the path through mock receivers, the feed and the service costs: accuracy against /track on the same scans,
// and then the age of reports in real time. tracking/scenes.ts describes the arguments.
// Usage: npm run bench:live -- [FOLDER|SCENE ...] [--seeds 5] [--seconds 60] [--only accuracy|age]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import WebSocket from 'ws';
import { sceneOfRequest, startMocks } from '../src/demo/mocks/mocks.ts';
import { average } from '../test/support/experiments.ts';
import { bareSite, openPlayer, scoreAlike, statedSite } from '../test/support/through-feed.ts';
import { percentile } from '../test/support/tracking-score.ts';
import { startServer } from './servers.ts';
import { percent, positiveFlag, rounded } from './tracking/cells.ts';
import { chooseRuns } from './tracking/scenes.ts';

const COMMAND = 'dist/cli/main.js';
const PATHS = ['/track', 'feed, stated as in the request', 'feed, addresses alone'];
const SHARES = { found: 'found', false: 'falseShare', 'in ellipse': 'coverage' };
const POLL_MS = 100;
/** Scans queue while the tracker's thread starts, so the first reports are counted apart. */
const START_SECONDS = 10;

const { positionals, values: flags } = parseArgs({
  options: {
    seeds: { type: 'string', default: '5' },
    seconds: { type: 'string', default: '60' },
    only: { type: 'string' },
  },
  allowPositionals: true,
});
if (![undefined, 'accuracy', 'age'].includes(flags.only)) throw new Error('--only takes accuracy or age.');
const runs = chooseRuns(positionals.length > 0 ? positionals : ['field'], positiveFlag(flags, 'seeds'));
const { url } = await startServer([COMMAND, 'serve'], { SOLVE_TIMEOUT_MS: '300000' });

async function scorePaths({ request, truth }) {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(`${url}/track`, { method: 'POST', headers, body: JSON.stringify(request) });
  if (!response.ok) throw new Error(await response.text());
  const results = [await response.json()];
  for (const siteOf of [statedSite, bareSite]) {
    const player = await openPlayer(request, url, { siteOf });
    await player.playToEnd().finally(player.close);
    results.push(player);
  }
  return scoreAlike(results, truth);
}

function rowOf(scores) {
  const mean = (figure) => average(scores.map((score) => score[figure]));
  return {
    ...Object.fromEntries(Object.entries(SHARES).map(([heading, share]) => [heading, percent(mean(share))])),
    'median m': rounded(mean('medianError')),
    '95% m': rounded(mean('p95Error')),
    'height m': rounded(mean('heightError')),
    'velocity m/s': rounded(mean('velocityError'), 2),
    'id changes': rounded(mean('idChangesPerTarget'), 3),
  };
}

async function compareAccuracy() {
  const scored = [];
  for (const { load } of runs) scored.push(await scorePaths(load()));
  const rows = PATHS.map((path, index) => {
    const gaps = scored.flatMap((scores) =>
      Object.values(SHARES).map((share) => Math.abs(scores[index][share] - scores[0][share])),
    );
    const row = rowOf(scored.map((scores) => scores[index]));
    return [path, { ...row, 'worst gap, points': rounded(100 * Math.max(...gaps), 2) }];
  });
  console.log(`The mean of ${runs.map(({ name }) => name).join(', ')}. The gap is of any share in any run.`);
  console.table(Object.fromEntries(rows));
}

/** The first run is played in real time, to the command in a process of its own. */
async function measureAge() {
  const { request } = runs[0].load();
  const shiftSeconds = Date.now() / 1000 - request.scans[0].time;
  const mocks = await startMocks(sceneOfRequest(request), { shiftSeconds });
  const folder = mkdtempSync(join(tmpdir(), 'echofix-bench-'));
  const site = join(folder, 'site.json');
  writeFileSync(site, JSON.stringify({ ...bareSite(mocks), channel: 'age', service: url }));
  const ageOf = ({ time }) => Date.now() / 1000 - time;
  const [starting, watched, polled] = [[], [], []];
  let firstTime;
  const isStarting = ({ time }) => time < (firstTime ??= time) + START_SECONDS;
  const watcher = new WebSocket(`${url.replace('http', 'ws')}/ws/watch?channel=age`);
  watcher.on('message', (data) => {
    const report = JSON.parse(data);
    (isStarting(report) ? starting : watched).push(ageOf(report));
  });
  const feed = spawn(process.execPath, [COMMAND, 'feed', site], { stdio: 'ignore' });
  try {
    const endMs = Date.now() + 1000 * positiveFlag(flags, 'seconds');
    for (; Date.now() < endMs && mocks.nextMs() !== undefined; await sleep(POLL_MS)) {
      const response = await fetch(`${url}/tracks/age`);
      const report = await response.json();
      if (response.ok && !isStarting(report)) polled.push(ageOf(report));
    }
  } finally {
    watcher.terminate();
    if (feed.kill()) await once(feed, 'exit');
    await mocks.close();
    rmSync(folder, { recursive: true });
  }
  const summarise = (ages) => ({
    count: ages.length,
    ...Object.fromEntries(
      Object.entries({ median: 0.5, '95%': 0.95, most: 1 }).map(([heading, share]) => [
        heading,
        rounded(percentile(ages, share), 2),
      ]),
    ),
  });
  console.log("Seconds from a report's `time` until a client has it");
  console.table({
    [`/ws/watch, the first ${START_SECONDS} s`]: summarise(starting),
    '/ws/watch': summarise(watched),
    '/tracks/NAME, at any moment': summarise(polled),
  });
}

if (flags.only !== 'age') await compareAccuracy();
if (flags.only !== 'accuracy') await measureAge();
