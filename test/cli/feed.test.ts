// The feed between mock receivers and the real service, in simulated time.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { serviceFor, useService } from '../support/service.ts';
import { runTrack, scratchFolder } from '../support/tables.ts';
import { scoreTracks } from '../support/tracking-score.ts';
import { rigFor, simulate, START } from './feed-rig.ts';

const service = useService({ API_KEYS: 'secret' });
const scene = simulate();
const through = (url = service.url) => ({ service: url, apiKey: 'secret' });
const idsOf = ({ tracks }) => tracks.map(({ id }) => id);
/** Each report's tracks, to about a metre. */
const outline = (reports) =>
  reports.map(({ time, tracks }) => [
    time,
    tracks.map(({ id, mean }) => [id, expect.closeTo(mean.lat, 4), expect.closeTo(mean.lon, 4)]),
  ]);
const exactly = (reports) =>
  reports.map(({ time, tracks }) => [time, tracks.map(({ id, mean }) => [id, mean.lat, mean.lon])]);

/** Stands where a load balancer would. `deafen` drops its connections' answers, and `cut` breaks them. */
async function relayTo(url) {
  const [sockets, deaf] = [new Set(), new Set()];
  const relay = {
    target: url,
    deafen: () => sockets.forEach((socket) => deaf.add(socket)),
    cut: () => sockets.forEach((socket) => socket.destroy()),
  };
  const server = createServer((near) => {
    const far = connect(Number(new URL(relay.target).port), '127.0.0.1');
    for (const socket of [near, far]) sockets.add(socket.on('error', () => near.destroy()));
    near.pipe(far);
    far.on('data', (bytes) => deaf.has(near) || near.write(bytes)).on('end', () => near.end());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void (relay.cut(), server.close()));
  return Object.assign(relay, { url: `http://127.0.0.1:${server.address().port}` });
}

it('tracks and names the aircraft through faults of the receivers, and its recording gives the same tracks', async () => {
  const rig = await rigFor(scene);
  const [fork, stalling, leaving, wrongClock] = rig.mocks.receivers;
  const { receiver, transmitter, frequencyHertz } = fork.link;
  fork.isFork = true;
  wrongClock.clockOffsetSeconds = -7200;
  Object.assign(rig.site.receivers[0], {
    ...{ id: 'fork', position: receiver.position, frequency: frequencyHertz },
    transmitter: { position: transmitter.position },
  });
  const record = join(scratchFolder(), 'run.jsonl');
  const feed = rig.feed({ ...rig.site, apiKey: 'secret' }, { service: service.url, record });
  await rig.play(10);
  await leaving.stop();
  await rig.play(4);
  await leaving.start();
  await rig.play(2);
  stalling.stall();
  await rig.play(11);
  stalling.resume();
  await rig.play(3);
  await feed.settle();
  await rig.play(1);
  await feed.close();

  const { reports, lines } = feed;
  const last = reports.at(-1);
  const instants = scene.truth.instants.filter(({ time }) => time >= START + 10 && time <= last.time);
  const score = scoreTracks({ reports }, { ...scene.truth, instants });
  expect(score.found).toBeGreaterThan(0.95);
  expect(score.idChangesPerTarget).toBe(0);
  expect(last.transmitters).toHaveLength(1);
  expect(last.tracks.map(({ reference }) => reference).sort()).toEqual(
    last.details.references.map(({ id }) => id).sort(),
  );
  for (const words of [
    /cannot be read \(/,
    /stalled/,
    /clock is 2 hours behind/,
    /3 of 3 ADS-B aircraft tracked, median error \d+ m/,
    /^residuals against ADS-B: fork\//,
  ])
    expect(lines).toContainEqual(expect.stringMatching(words));

  expect(readFileSync(record, 'utf8')).not.toContain('secret');
  const replayed = await runTrack('run.jsonl', { 'run.jsonl': readFileSync(record) });
  expect(exactly(JSON.parse(replayed.stdout).reports)).toEqual(outline(reports));
});

it('gives the same tracks and ids through a shutdown and a broken connection as without', async () => {
  const rig = await rigFor(scene);
  const first = await serviceFor();
  const relay = await relayTo(first.url);
  const watcher = await service.connect('/ws/watch?channel=shaken', {
    headers: { authorization: 'Bearer secret' },
  });
  const calm = rig.feed(rig.site, through());
  const shaken = rig.feed({ ...rig.site, channel: 'shaken' }, through(relay.url));
  await rig.play(1);
  await shaken.settle();
  relay.target = service.url;
  await Promise.all([first.app.close(), rig.play(1)]);
  await shaken.settle();
  // The tracks are born while no state gets through, so only the resent frames can give them the same ids.
  relay.deafen();
  await rig.play(10);
  await watcher.waitFor(({ tracks }) => tracks?.length === 3);
  relay.cut();
  await rig.play(3);
  await Promise.all([calm.settle(), shaken.settle()]);

  expect(exactly(shaken.reports)).toEqual(outline(calm.reports));
  await watcher.waitFor(({ time }) => time === calm.reports.at(-1).time);
  const watched = watcher.frames.filter(({ type }) => type === 'report');
  expect(new Set(watched.map(({ time }) => time)).size).toBeLessThan(watched.length);
  expect(exactly(watched)).toEqual(
    outline(watched.map((own) => calm.reports.find(({ time }) => time === own.time))),
  );
  expect(shaken.lines.filter((line) => line.includes('connected again')).length).toBeGreaterThanOrEqual(2);
  watcher.socket.close();
});

it('begins anew, and says why, if its state is too large for the service to take back', async () => {
  const rig = await rigFor(scene);
  const relay = await relayTo((await serviceFor({ MAX_BODY_BYTES: '4000' })).url);
  const feed = rig.feed(rig.site, through(relay.url));
  await rig.play(6);
  await feed.settle();
  relay.cut();
  await expect.poll(() => feed.lines.join('\n')).toMatch(/MAX_BODY_BYTES.*begin anew/);
  await rig.play(4);
  await feed.settle();
  expect(feed.reports.at(-1).time).toBeGreaterThan(START + 7);
});

it("goes on reporting when its own machine's clock is set back", async () => {
  const rig = await rigFor(scene);
  let leadSeconds = 3600;
  const feed = rig.feed(rig.site, { ...through(), now: () => rig.now() + leadSeconds });
  await rig.play(8);
  await feed.settle();
  expect(feed.reports.at(-1).time).toBeGreaterThan(START + 3600);
  leadSeconds = 0;
  await rig.play(8);
  await feed.settle();
  expect(feed.reports.at(-1).time).toBeCloseTo(START + 14, -1);
  expect(feed.lines).toContainEqual(expect.stringMatching(/clock was set back.*begin anew/));
});

it('keeps its tracks when a receiver appears late', async () => {
  const rig = await rigFor(scene);
  const late = rig.mocks.receivers[0];
  await late.stop();
  const feed = rig.feed(rig.site, through());
  await rig.play(14);
  await feed.settle();
  const before = feed.reports.at(-1);
  await late.start();
  await rig.play(5);
  await feed.settle();
  const after = feed.reports.at(-1);
  expect([before.links.length, after.links.length, before.tracks.length]).toEqual([3, 4, 3]);
  expect(idsOf(after)).toEqual(idsOf(before));
  expect(after.links[0].scans).toBeGreaterThan(0);
});

it('says once why two links give no tracks, shows their detections, and names the one that is wrongly entered', async () => {
  const rig = await rigFor(scene);
  const { position } = rig.mocks.receivers[1].link.receiver;
  const [right, { url }] = rig.site.receivers;
  const wrong = { url, id: 'wrong', position: { ...position, lat: position.lat + 0.05 } };
  const feed = rig.feed({ ...rig.site, receivers: [right, wrong] }, through());
  await rig.play(49);
  await feed.settle();
  await rig.play(2);
  expect(feed.lines.filter((line) => line.startsWith('warning'))).toEqual([
    expect.stringMatching(/too_few_links.*a position needs 3/),
    expect.stringMatching(/link_disagrees \("wrong"\)/),
  ]);
  expect(feed.lines).toContainEqual(expect.stringContaining('no tracks, as there are too few links'));
  expect(feed.reports.at(-1).details.scans.flatMap(({ detections }) => detections)).not.toEqual([]);
});

it('gives up if its key is refused, at an address as a browser shows it', async () => {
  const rig = await rigFor(scene);
  const feed = rig.feed(rig.site, { service: `${service.url}/?channel=other#map` });
  await rig.play(0.5);
  expect((await feed.failed).message).toMatch(/needs a valid API key.*ECHOFIX_API_KEY/);
});
