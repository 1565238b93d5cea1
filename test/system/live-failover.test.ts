// The feed through real nginx, with two replicas and Redis, while the replica that holds its tracker goes.
import supertest from 'supertest';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { SCENES } from '../../bench/tracking/scenes.ts';
import { simulateScans } from '../../src/api/simulate-scans.ts';
import { connect, readMetric } from '../support/service.ts';
import { createStack, REPLICAS } from '../support/stack.ts';
import { openPlayer } from '../support/through-feed.ts';

const { request } = simulateScans({ ...SCENES.five, targets: 6, seconds: 40 });
const tracksOf = (reports) => reports.map(({ time, tracks }) => ({ time, tracks }));

let stack;
/** The reports of a run in which nothing fails. */
let undisturbed;

const metric = (name, series) => readMetric(stack.urlOf(name), series);
const latestAt = (name, channel) => supertest(stack.urlOf(name)).get(`/tracks/${channel}`);
const waitForRedis = (state) =>
  Promise.all(
    REPLICAS.map((name) =>
      vi.waitUntil(async () => (await metric(name, 'echofix_redis_connected')) === state, 30_000),
    ),
  );

beforeAll(async () => {
  stack = await createStack();
  await Promise.all(['redis', ...REPLICAS, 'nginx'].map((name) => stack.start(name, { WORKERS: '1' })));
  await waitForRedis(1);
  const player = await openPlayer(request, stack.urlOf('nginx'));
  await player.playToEnd().finally(player.close);
  undisturbed = tracksOf(player.reports);
});
afterAll(() => stack.close());

/** A feed that is 20 s into the scene, and which replica holds its tracker. */
async function playHalf(channel) {
  const player = await openPlayer(request, stack.urlOf('nginx'), { channel });
  onTestFinished(player.close);
  await player.play(20).then(player.settle);
  const isFirst = (await metric(REPLICAS[0], 'echofix_open_trackers')) === 1;
  const [holder, other] = isFirst ? REPLICAS : REPLICAS.toReversed();
  expect(await metric(other, 'echofix_open_trackers')).toBe(0);
  expect(player.reports.at(-1).tracks.length).toBeGreaterThan(3);
  return { player, holder, other };
}

it.each([
  ['stopped', 'SIGTERM'],
  ['killed', 'SIGKILL'],
])('loses no track and changes no id when its replica is %s', async (channel, signal) => {
  const { player, holder, other } = await playHalf(channel);
  const latest = async () => (await latestAt(other, channel)).body;
  await expect.poll(latest).toEqual(player.reports.at(-1));
  const watcher = await connect(`${stack.urlOf(other)}/ws/watch?channel=${channel}`);
  const watchedFrom = player.reports.length;

  // Scans that no state holds yet, and more while the replica goes.
  await player.play(2);
  const signalledMs = performance.now();
  const exited = stack.stop(holder, signal);
  await player.play(3);
  await latestAt(other, channel).expect(200);
  await exited;
  await player.play(1).then(player.settle);
  expect(performance.now() - signalledMs).toBeLessThan(10_000);
  expect(await metric(other, 'echofix_open_trackers')).toBe(1);

  await player.playToEnd();
  expect(tracksOf(player.reports)).toEqual(undisturbed);
  await expect.poll(latest).toEqual(player.reports.at(-1));
  await latestAt('nginx', `${channel}/data/aircraft.json`).expect(200);
  await watcher.waitFor(({ time }) => time === undisturbed.at(-1).time);
  // After a kill, the reports since the last state are made again.
  const watched = new Map(tracksOf(watcher.frames).map((report) => [report.time, report]));
  expect([...watched.values()]).toEqual(undisturbed.slice(watchedFrom));
  watcher.socket.close();
  await stack.start(holder, { WORKERS: '1' });
  await waitForRedis(1);
});

it('shows a refusal on the other replica, and serves /tracks/NAME through nginx without Redis', async () => {
  const { player, holder, other } = await playHalf('alone');
  const watcher = await connect(`${stack.urlOf(other)}/ws/watch?channel=alone`);
  await supertest(stack.urlOf(holder)).post('/localize?channel=alone').send({}).expect(400);
  await watcher.waitFor(({ type }) => type === 'error');
  watcher.socket.close();

  await stack.stop('redis', 'SIGKILL');
  await waitForRedis(0);
  await player.play(2).then(player.settle);
  await latestAt(other, 'alone').expect(503);
  for (let count = 0; count < 4; count++) await latestAt('nginx', 'alone').expect(200, player.reports.at(-1));
});
