// `npm run load`: the built service under overload, and its memory over a long run. Loopback only.
import { once } from 'node:events';
import { Agent, request as httpRequest } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import WebSocket from 'ws';
import { Random } from '../src/math/random.ts';
import { launchService } from '../test/support/commands.ts';
import { paperScene, ringScene, times } from '../test/support/scenes.ts';

const MIXED_REQUESTS = 100_000;
const random = new Random(1);
const paper = paperScene(random).request;
const agent = new Agent({ keepAlive: true });
let failures = 0;

function report(what, figure, isMet) {
  if (!isMet) failures++;
  console.log(`${isMet ? 'met   ' : 'MISSED'} ${what}: ${figure}`);
}

function call(url, body) {
  const began = performance.now();
  return new Promise((resolve, reject) => {
    const options = { agent, method: body ? 'POST' : 'GET', headers: { 'content-type': 'application/json' } };
    httpRequest(url, options, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, ms: performance.now() - began, text });
    })
      .on('error', reject)
      .end(body);
  });
}

const gauge = async (url, name) =>
  Number(new RegExp(`^${name} (.*)`, 'm').exec((await call(`${url}/metrics`)).text)[1]);

async function withService(env, measure, nodeOptions = []) {
  const service = await launchService([process.execPath, ...nodeOptions, 'dist/cli/main.js', 'serve'], {
    env: { WORKERS: '', ...env },
  });
  // The log is written, as in production, but not kept.
  service.child.stdout.removeAllListeners('data').resume();
  try {
    await measure(service.url);
  } finally {
    service.child.kill('SIGTERM');
    await service.exited;
  }
}

async function overload(url) {
  const probes = {
    '/healthz': () => call(`${url}/healthz`),
    "the paper's scene": () => call(`${url}/localize`, JSON.stringify(paper)),
    '30 targets × 8 receivers': (
      (body) => () =>
        call(`${url}/localize`, body)
    )(JSON.stringify(ringScene(random, 30, 8).request)),
  };
  const heavy = JSON.stringify({ ...paper, engine: { name: 'particle', particles: 2000 } });
  await sleep(2000);
  let isOver = false;
  const flood = Promise.all(times(40, () => call(`${url}/localize`, heavy))).finally(() => (isOver = true));
  const answers = await Promise.all(
    Object.values(probes).map(async (probe) => {
      const own = [];
      for (; !isOver; await sleep(20)) own.push(await probe());
      return own;
    }),
  );
  const outcomes = await flood;
  const slowest = Math.max(...outcomes.map(({ ms }) => ms));
  const counts = [200, 503, 504].map(
    (status) => outcomes.filter((outcome) => outcome.status === status).length,
  );
  const isAnswered = counts[0] + counts[1] + counts[2] === 40 && slowest < 6000;
  report(
    '40 solves of 2,000 particles, 3 s deadline',
    `${counts.join(' / ')} got 200 / 503 / 504, the last after ${slowest.toFixed(0)} ms`,
    isAnswered,
  );
  Object.keys(probes).forEach((name, index) => {
    const sorted = answers[index].map(({ ms }) => ms).sort((a, b) => a - b);
    const p95 = sorted[Math.floor(0.95 * sorted.length)];
    const failed = answers[index].filter(({ status }) => status !== 200).length;
    report(
      `meanwhile, ${name}`,
      `${sorted.length} calls, ${failed} failed, 95% within ${p95.toFixed(1)} ms`,
      failed === 0 && p95 < 100,
    );
  });
  await sleep(1000);
  const held = await gauge(url, 'echofix_pool_tasks');
  const { status, ms } = await call(
    `${url}/localize`,
    JSON.stringify({ ...paper, engine: { name: 'particle' } }),
  );
  report(
    'a second later',
    `${held} tasks held; a solve on the pool got ${status} in ${ms.toFixed(0)} ms`,
    held === 0 && status === 200,
  );
}

async function soak(url) {
  const truth = { receivers: paper.receivers, targets: [{ id: 't', position: [30, 40] }], rangeSigma: 1 };
  const kinds = [
    ...times(12, () => [(i) => `/localize?channel=c${i % 100}`, paper]),
    [() => '/localize', ringScene(random, 20, 8).request],
    [() => '/localize/batch', { requests: [paper, {}] }],
    [() => '/bound', truth],
    [() => '/simulate', truth],
    [() => '/localize', { ...paper, rangeSigam: 1 }],
    [(i) => `/nowhere/${i}`],
    [() => '/healthz'],
  ].map(([path, body]) => [path, body && JSON.stringify(body)]);

  async function openAndDrop(i) {
    const socket = new WebSocket(
      `${url.replace('http', 'ws')}${i % 2 ? `/ws/watch?channel=c${i % 100}` : '/ws/localize'}`,
    );
    await once(socket, 'open');
    socket.send(
      JSON.stringify({ type: 'solve', id: i, request: { ...paper, engine: { name: 'parametric' } } }),
    );
    await sleep(2);
    socket.terminate();
  }

  const samples = [];
  let sent = 0;
  let faults = 0;
  for (let tenth = 1; tenth <= 10; tenth++) {
    const clients = times(8, async () => {
      for (let i; (i = sent) < (tenth * MIXED_REQUESTS) / 10;) {
        sent++;
        const [path, body] = kinds[i % kinds.length];
        if ((await call(url + path(i), body)).status >= 500) faults++;
        if (i % 25 === 0) await openAndDrop(i);
      }
    });
    await Promise.all(clients);
    await sleep(1200);
    const [heap, resident] = await Promise.all(
      ['nodejs_heap_size_used_bytes', 'process_resident_memory_bytes'].map((name) => gauge(url, name)),
    );
    samples.push({
      requests: sent,
      'live heap MiB': +(heap / 2 ** 20).toFixed(1),
      'resident MiB': Math.round(resident / 2 ** 20),
    });
  }
  console.table(samples);
  // The first 30,000 requests compile the code and grow the threads' heaps to their working size.
  const growth = (column) => samples.at(-1)[column] / samples[2][column] - 1;
  const percent = (column) => `${(100 * growth(column)).toFixed(1)}%`;
  report(
    `${MIXED_REQUESTS} mixed requests and ${MIXED_REQUESTS / 25} dropped sockets`,
    `${faults} faults; after the warm-up the live heap grew ${percent('live heap MiB')} and resident memory ${percent('resident MiB')}`,
    faults === 0 && growth('live heap MiB') < 0.05 && growth('resident MiB') < 0.1,
  );
}

await withService({ SOLVE_TIMEOUT_MS: '3000' }, overload);
// Garbage is collected every second, so that what is left of the heap is what is alive.
await withService({}, soak, [
  '--expose-gc',
  '--import',
  'data:text/javascript,import{isMainThread as m}from"node:worker_threads";m&&setInterval(gc,1000).unref()',
]);
agent.destroy();
process.exitCode = failures > 0 ? 1 : 0;
