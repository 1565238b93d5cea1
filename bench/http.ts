// `npm run bench:http [-- SECONDS ROUNDS]`: the built service on the paper's scene, beside a bare fastify route.
// They take turns, so that a busy machine slows all alike.
import { once } from 'node:events';
import { request } from 'node:http';
import { availableParallelism, cpus } from 'node:os';
import autocannon from 'autocannon';
import { Random } from '../src/math/random.ts';
import { quantile } from '../test/support/experiments.ts';
import { paperScene, times } from '../test/support/scenes.ts';
import { headers, post, startServer } from './servers.ts';

const [SECONDS = 3, ROUNDS = 5] = process.argv.slice(2).map(Number);
const CONNECTIONS = 10;
const WARM_UP_REQUESTS = 10_000;
const DRAWS = 50;
const FIXED_RESULTS = 25;
const BATCH_REQUESTS = 1000;
const LEAST_SHARE = 0.5;

const random = new Random(1);
const requests = times(DRAWS, () => paperScene(random).request);
const bodies = requests.map((drawn) => JSON.stringify(drawn));
const median = (runs, read) => quantile(runs.map(read), 0.5);

async function load({ server, path }, extent) {
  // autocannon's own histogram counts whole milliseconds.
  const latenciesMs = [];
  const cpuBefore = await server.cpuSeconds();
  const run = autocannon({
    url: server.url + path,
    connections: CONNECTIONS,
    requests: bodies.map((body) => ({ method: 'POST', headers, body })),
    ...extent,
  });
  run.on('response', (_client, _status, _bytes, ms) => latenciesMs.push(ms));
  const { errors, non2xx, duration } = await run;
  if (errors + non2xx > 0) throw new Error(`${path}: ${errors} errors and ${non2xx} refusals.`);
  return {
    perSecond: latenciesMs.length / duration,
    cpuMicroseconds: (1e6 * ((await server.cpuSeconds()) - cpuBefore)) / latenciesMs.length,
    p50Ms: quantile(latenciesMs, 0.5),
    p99Ms: quantile(latenciesMs, 0.99),
  };
}

async function timeBatch(server, body) {
  const [cpuBefore, beganMs] = [await server.cpuSeconds(), performance.now()];
  // The answer is read but not decoded, which would be the client's time with the service idle.
  const sent = request(`${server.url}/localize/batch`, { method: 'POST', headers }).end(body);
  const [response] = await once(sent, 'response');
  if (response.statusCode !== 200) throw new Error(`The batch was answered ${response.statusCode}.`);
  await once(response.resume(), 'end');
  const ms = performance.now() - beganMs;
  return { ms, cores: (1000 * ((await server.cpuSeconds()) - cpuBefore)) / ms };
}

const service = await startServer(['dist/cli/main.js', 'serve']);
const results = await Promise.all(
  bodies.slice(0, FIXED_RESULTS).map((body) => post(`${service.url}/localize`, body)),
);
const bare = await startServer(['bench/bare-server.js'], { RESULTS: results.join('\n') });
const rivals = [
  { name: 'echofix', server: service, path: '/localize', runs: [] },
  { name: 'bare fastify', server: bare, path: '/localize', runs: [] },
  { name: 'bare, result already text', server: bare, path: '/serialised', runs: [] },
];
for (const rival of rivals) await load(rival, { amount: WARM_UP_REQUESTS });
for (let round = 0; round < ROUNDS; round++)
  for (const rival of rivals) rival.runs.push(await load(rival, { duration: SECONDS }));

const shareOf = ({ runs }) =>
  median(runs, ({ perSecond }, round) => rivals[0].runs[round].perSecond / perSecond);
const rows = rivals.map((rival) => [
  rival.name,
  {
    'requests/s': Math.round(median(rival.runs, ({ perSecond }) => perSecond)),
    'p50 ms': +median(rival.runs, ({ p50Ms }) => p50Ms).toFixed(2),
    'p99 ms': +median(rival.runs, ({ p99Ms }) => p99Ms).toFixed(2),
    'CPU µs a request': Math.round(median(rival.runs, ({ cpuMicroseconds }) => cpuMicroseconds)),
    "echofix's share": +shareOf(rival).toFixed(2),
  },
]);
console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
console.log(`Medians of ${ROUNDS} rounds of ${SECONDS} s, ${CONNECTIONS} connections, a log line a request.`);
console.table(Object.fromEntries(rows));
console.log(
  `At least ${LEAST_SHARE} of bare fastify: ${shareOf(rivals[1]) >= LEAST_SHARE ? 'met' : 'MISSED'}`,
);

const single = await startServer(['dist/cli/main.js', 'serve'], { WORKERS: '1' });
const batch = Buffer.from(
  JSON.stringify({ requests: times(BATCH_REQUESTS, (index) => requests[index % DRAWS]) }),
);
const batches = [];
// The first half warms the threads.
for (let round = 0; round < 6 * ROUNDS; round++)
  batches.push({ one: await timeBatch(single, batch), all: await timeBatch(service, batch) });
const warm = (read) => median(batches.slice(3 * ROUNDS), read).toFixed(1);
console.log(
  `A batch of ${BATCH_REQUESTS}: ${warm(({ one }) => one.ms)} ms on one worker, and ` +
    `${warm(({ all }) => all.ms)} ms on all, with ${warm(({ all }) => all.cores)} cores busy.`,
);
