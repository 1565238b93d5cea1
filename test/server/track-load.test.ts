// /ws/track when a tracker, a reader, a thread or the service cannot keep up or go on.
import { deepStrictEqual } from 'node:assert';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { track } from '../../src/api/track/track.ts';
import { serviceFor, startService, useService } from '../support/service.ts';
import { longScene, trackClient, trackScene } from '../support/track-client.ts';

const { request, network, scans } = trackScene();
const reportsOf = (whole) => JSON.parse(JSON.stringify(track(whole).reports));
const isReport = ({ type }) => type === 'report';
const isPaused = ({ app }) => [...app.websocketServer.clients].some((socket) => socket.isPaused);
/** Its reports are more than the kernel's buffers hold. */
const TALKATIVE = {
  ...network,
  receivers: network.receivers.map((receiver) => ({ ...receiver, meta: '.'.repeat(4000) })),
  reportEvery: 0.025,
};

async function startLongRun(service) {
  const client = await trackClient(service.url, longScene().network);
  client.sendScans(longScene().scans);
  client.send({ type: 'state' });
  await client.waitFor(isReport);
  return client;
}

describe('one thread', () => {
  const service = useService({ TRACKER_THREADS: '1', MAX_TRACKERS: '2', SOLVE_TIMEOUT_MS: '600000' });

  it('is shared by a long run and a short one, up to MAX_TRACKERS, and the service still answers', async () => {
    const long = await startLongRun(service);
    const short = await trackClient(service.url, network);
    for (const scan of scans) short.sendScans([scan]);
    await short.askState();
    await service.http.get('/healthz').expect(200);
    await expect(service.connect('/ws/track')).rejects.toThrow('503');
    expect(long.ofType('state')).toEqual([]);
    expect(short.reports()).toEqual(reportsOf(request));

    long.socket.terminate();
    await expect.poll(() => service.metric('echofix_open_trackers')).toBe(1);
    await (await trackClient(service.url, network)).askState();
  });
});

it('ends a frame at its deadline, and loses no scan of it or of the frames sent behind it', async () => {
  const service = await serviceFor({ SOLVE_TIMEOUT_MS: '1' });
  const scene = trackScene({ seconds: 60, targets: 8 });
  const client = await trackClient(service.url, scene.network);
  client.sendScans(scene.scans.slice(0, -20));
  for (const scan of scene.scans.slice(-20)) client.sendScans([scan]);
  client.sendScans([]);
  await client.askState();
  expect(client.ofType('error')[0]).toMatchObject({
    frame: 2,
    error: { status: 504, detail: expect.stringMatching(/SOLVE_TIMEOUT_MS/) },
  });
  deepStrictEqual(client.reports(), reportsOf(scene.request));
});

describe('a client that does not read', () => {
  async function sendUnread(service) {
    const client = await trackClient(service.url, TALKATIVE);
    client.socket.pause();
    for (const scan of scans)
      client.socket.send(JSON.stringify({ type: 'scans', scans: [scan] }).padEnd(2e4));
    client.send({ type: 'halt' });
    return client;
  }

  it('holds up its tracker and then its own frames, and loses nothing', async () => {
    const service = await serviceFor({ SOCKET_BUFFER_BYTES: '50000' });
    const client = await sendUnread(service);
    await expect.poll(() => [...service.app.websocketServer.clients][0].bufferedAmount).toBeGreaterThan(0);
    // Longer than the other sockets wait for a reader.
    await sleep(1200);
    expect(isPaused(service)).toBe(true);
    const used = await service.metric('echofix_scan_duration_seconds_count{route="/ws/track"}');
    expect(used).toBeLessThan(scans.length);
    client.socket.resume();
    await client.askState();
    deepStrictEqual(client.reports(), reportsOf({ ...TALKATIVE, scans }));
    expect(client.frames.slice(-2).map(({ type }) => type)).toEqual(['error', 'state']);
  });

  it('is cut off by the heartbeat, unlike one that only waits for its tracker', async () => {
    const service = await serviceFor({ SOCKET_BUFFER_BYTES: '50000', HEARTBEAT_MS: '400' });
    longScene();
    await sendUnread(service);
    await expect.poll(() => service.metric('echofix_open_sockets{route="/ws/track"}')).toBe(0);
    const waiting = await startLongRun(service);
    expect(isPaused(service)).toBe(true);
    expect(await Promise.race([waiting.closed, sleep(1200, 'open')])).toBe('open');
  });
});

it('tells every client of a thread that dies, and starts another', async () => {
  const service = await serviceFor({ TRACKER_THREADS: '1' });
  await service.http.post('/track').send(request).expect(200);
  const started = once(process, 'worker');
  const clients = [await trackClient(service.url, network), await trackClient(service.url, network)];
  const [state] = await Promise.all(clients.map((client) => client.askState()));
  await (await started)[0].terminate();
  for (const { closed, frames } of clients) {
    expect(await closed).toBe(1011);
    expect(frames.at(-1).error).toMatchObject({
      status: 500,
      detail: expect.stringMatching(/tracker is lost/),
    });
  }
  expect(await service.metric('echofix_failed_solves_total')).toBe(2);
  expect(await service.metric('echofix_open_trackers')).toBe(0);
  const next = await trackClient(service.url, { ...network, state });
  next.sendScans(scans);
  await next.askState();
  expect(next.reports()).toEqual(reportsOf(request));
});

describe('a shutdown', () => {
  it('finishes the frames taken, says in a state which they were, and closes with 1001', async () => {
    const service = await startService();
    const unopened = await trackClient(service.url);
    const scene = trackScene({ seconds: 60 });
    const client = await trackClient(service.url, scene.network);
    for (const scan of scene.scans.slice(0, 250)) client.sendScans([scan]);
    // Its answer shows that the frames before it have been read.
    client.socket.ping();
    await once(client.socket, 'pong');
    const closing = service.app.close();
    for (const scan of scene.scans.slice(250)) client.sendScans([scan]);
    await closing;
    expect([await client.closed, await unopened.closed, unopened.frames]).toEqual([1001, 1001, []]);
    const { frame, state } = client.frames.at(-1);
    expect(frame).toBeGreaterThan(250);
    const rest = reportsOf({ ...scene.network, state, scans: scene.scans.slice(frame - 1) });
    expect([...client.reports(), ...rest]).toEqual(reportsOf(scene.request));
  });

  it('puts the scans that it has no time for into the state', async () => {
    const service = await startService({ SHUTDOWN_GRACE_MS: '2000', SOCKET_BUFFER_BYTES: '50000' });
    const client = await trackClient(service.url, TALKATIVE);
    await client.askState();
    client.socket.pause();
    client.sendScans(scans);
    await expect.poll(() => [...service.app.websocketServer.clients][0].bufferedAmount).toBeGreaterThan(0);
    const [socket] = service.app.websocketServer.clients;
    const closing = service.app.close();
    await expect.poll(() => socket.readyState, { interval: 5 }).toBe(socket.CLOSING);
    client.socket.resume();
    expect(await client.closed).toBe(1001);
    await closing;
    const { frame, state } = client.frames.at(-1);
    const rest = reportsOf({ ...TALKATIVE, state, scans: [] });
    expect([frame, rest.length > 0]).toEqual([3, true]);
    deepStrictEqual([...client.reports(), ...rest], reportsOf({ ...TALKATIVE, scans }));
  });
});
