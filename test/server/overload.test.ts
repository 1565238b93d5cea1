import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { localize } from '../../src/index.ts';
import { endlessRequest, largeRequest, paperRequest, withoutTime } from '../support/requests.ts';
import { expectProblem, serviceFor, startService, useService } from '../support/service.ts';

const NEVER_LATE = { SOLVE_TIMEOUT_MS: '600000' };

/** A post that is sent by hand; `response` resolves to its status. */
function openPost(service, path, headers = {}) {
  const post = httpRequest(service.url + path, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
  });
  post.on('error', () => undefined);
  return {
    post,
    response: new Promise((resolve) => post.on('response', (answer) => resolve(answer.resume().statusCode))),
  };
}

/** Keeps one thread busy until the returned client's socket closes. */
async function occupy(service) {
  const client = await service.connect('/ws/localize');
  client.send({ type: 'solve', id: 'endless', request: endlessRequest() });
  await client.waitFor(({ type }) => type === 'iteration');
  return client;
}

const becomesIdle = (service) => expect.poll(() => service.metric('echofix_pool_tasks')).toBe(0);

describe('a full pool', () => {
  const service = useService({ MAX_QUEUE: '0', ...NEVER_LATE });

  it('refuses heavy solves, answers light ones, and is freed when the client hangs up', async () => {
    const watcher = await service.connect('/ws/watch?channel=busy');
    const { post } = openPost(service, '/localize?channel=busy');
    post.end(JSON.stringify(endlessRequest()));
    await watcher.waitFor(({ type }) => type === 'iteration');

    const heavy = { ...paperRequest(), engine: { name: 'particle', particles: 2000 } };
    for (const request of [heavy, endlessRequest(), largeRequest(1000)]) {
      const refused = await service.http.post('/localize').send(request);
      expectProblem(refused, 503, 'MAX_QUEUE');
      expect(refused.headers['retry-after']).toBe('1');
    }
    const { receivers } = paperRequest();
    await service.http
      .post('/localize/batch')
      .send({ requests: [paperRequest(), heavy] })
      .expect(503);
    await service.http
      .post('/bound/map')
      .send({ receivers, rangeSigma: 1, grid: { size: [500, 500] } })
      .expect(503);
    for (const path of ['/healthz', '/readyz']) await service.http.get(path).expect(200, { status: 'ok' });
    for (const request of [paperRequest(), largeRequest(20)]) {
      // On a slow machine a cold express thread may run out of time, and hand the solve back to the full pool.
      await expect
        .poll(async () => (await service.http.post('/localize').send(request)).body.targets)
        .toEqual(localize(request).targets);
    }

    post.destroy();
    await watcher.waitFor(({ type }) => type === 'cancelled');
    await becomesIdle(service);
    await service.http.post('/localize').send(largeRequest(1000)).expect(200);
    expect(
      await service.metric('echofix_http_requests_total{method="POST",route="/localize",status="499"}'),
    ).toBe(1);
  });

  it('still names the fault of a small unlabelled request, as an idle pool does', async () => {
    const send = () => service.http.post('/localize/unlabelled').send({ ...paperRequest(), rangeSigma: -1 });
    const whileIdle = await send().expect(400);
    const client = await occupy(service);
    // More than the reserve thread could take at once.
    const whileBusy = await Promise.all(Array.from({ length: 8 }, send));
    expect(whileBusy.map(({ body }) => body)).toEqual(whileBusy.map(() => whileIdle.body));
    client.socket.close();
    await becomesIdle(service);
  });

  it('refuses a large body before it is sent', async () => {
    const client = await occupy(service);
    const { post, response } = openPost(service, '/localize', { 'content-length': 50e6 });
    post.flushHeaders();
    expect(await response).toBe(503);
    post.destroy();
    client.socket.close();
    await becomesIdle(service);
  });
});

describe('bytes in transit', () => {
  const service = useService({ MAX_QUEUE_BYTES: '1000000', ...NEVER_LATE });
  const large = JSON.stringify(largeRequest(1000));
  const statusOfLarge = () =>
    service.postRaw('/localize', large).then(
      ({ status }) => status,
      () => 'cut off',
    );

  it.each([
    [
      'a chunked body',
      async () =>
        ((stalled) => (stalled.write(' '.repeat(900_000)), () => stalled.destroy()))(
          openPost(service, '/localize').post,
        ),
    ],
    [
      'a frame',
      async () =>
        (({ socket }) => (socket.send(' '.repeat(900_000), { fin: false }), () => socket.terminate()))(
          await service.connect('/ws/localize'),
        ),
    ],
  ])('count %s that is still arriving, until its client leaves', async (_, stall) => {
    let leave;
    // If the two arrive together it may be the stalled one that is refused, so begin again until it is first.
    const statusBehindStalled = async () => {
      leave?.();
      leave = await stall();
      await sleep(300);
      return statusOfLarge();
    };
    await expect.poll(statusBehindStalled).toBe(503);
    await service.http.post('/localize').send(paperRequest()).expect(200);
    leave();
    await expect.poll(statusOfLarge).toBe(200);
  });

  it('do not count a length that is only declared', async () => {
    const { post } = openPost(service, '/localize', { 'content-length': 900_000, expect: '100-continue' });
    await once(post, 'continue');
    expect(await statusOfLarge()).toBe(200);
    post.destroy();
  });
});

it('counts an unread answer, and lets its client finish reading it during a shutdown', async () => {
  const service = await startService({ MAX_QUEUE_BYTES: '1000000', ...NEVER_LATE });
  const nodes = (count) => Array.from({ length: count }, (_, id) => ({ id, position: [id, 1] }));
  const scene = { receivers: nodes(600), targets: nodes(600), rangeSigma: 1 };
  const post = httpRequest(`${service.url}/simulate`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
  });
  const [unread] = await once(post.end(JSON.stringify(scene)), 'response');
  const postAsGateway = () =>
    service.http
      .post('/simulate')
      .set('x-echofix-retry', '1')
      .send({ ...scene, targets: nodes(20) });
  const solved = await postAsGateway();
  expectProblem(solved, 503, 'MAX_QUEUE_BYTES');
  // The gateway is asked to retry only what has not been solved.
  expect(solved.headers).not.toHaveProperty('x-accel-redirect');
  const closed = service.app.close();
  await service.http.get('/readyz').expect(503);
  await postAsGateway().expect(503).expect('x-accel-redirect', '@echofix_retry');
  expect(JSON.parse(Buffer.concat(await unread.toArray())).request.measurements).toHaveLength(360_000);
  await closed;
});

it('gives back the place of a waiting solve as soon as it is cancelled', async () => {
  const service = await serviceFor({ MAX_QUEUE: '1', ...NEVER_LATE });
  const client = await occupy(service);
  for (let id = 0; id < 5; id++) {
    client.send({ type: 'solve', id, request: endlessRequest() });
    client.send({ type: 'cancel', id });
    expect((await client.lastFrame(id)).type).toBe('cancelled');
  }
  client.socket.terminate();
});

describe('the deadline', () => {
  const service = useService({ SOLVE_TIMEOUT_MS: '1500' });

  it('stops the running and the waiting alike, by HTTP and by socket', async () => {
    const client = await service.connect('/ws/localize');
    client.send({ type: 'solve', id: 1, request: endlessRequest() });
    const responses = await Promise.all(
      [1, 2, 3].map(() => service.http.post('/localize').send(endlessRequest())),
    );
    for (const response of responses) expectProblem(response, 504, 'SOLVE_TIMEOUT_MS');
    expect((await client.lastFrame(1)).error.status).toBe(504);
    await becomesIdle(service);
    await expect
      .poll(async () => (await service.http.post('/localize').send(largeRequest(20))).status)
      .toBe(200);
    client.socket.close();
  });

  it('ends an upload that never finishes', async () => {
    const { post, response } = openPost(service, '/localize', { 'content-length': 100 });
    post.write('{');
    expect(await response).toBe(408);
  });
});

it('fails only the request whose worker runs out of memory, and replaces the worker', async () => {
  const service = await serviceFor({ WORKER_MEMORY_MB: '128', MAX_RESULT_BYTES: '1e12', ...NEVER_LATE });
  const greedy = {
    ...largeRequest(1000),
    include: ['history'],
    engine: { tolerance: 0, maxIterations: 5000 },
  };
  const failing = service.http
    .post('/localize')
    .send(greedy)
    .then((response) => response);
  await expect.poll(() => service.metric('echofix_pool_tasks')).toBe(1);
  const waiting = await service.http.post('/localize').send(largeRequest(1000)).expect(200);
  expectProblem(await failing, 413, 'WORKER_MEMORY_MB');
  expect(withoutTime(waiting.body)).toEqual(withoutTime(localize(largeRequest(1000))));
});

describe('limits', () => {
  const service = useService({
    MAX_SOCKETS: '3',
    MAX_CHANNELS: '1',
    MAX_SOLVES_PER_SOCKET: '2',
    MAX_TARGETS: '100',
    MAX_BODY_BYTES: '500000',
    MAX_JSON_VALUES: '20000',
    MAX_RESULT_BYTES: '100000',
    ...NEVER_LATE,
  });

  it('on sockets and channels, which are given back', async () => {
    const open = [await service.connect('/ws/watch?channel=a')];
    await expect(service.connect('/ws/watch?channel=b')).rejects.toThrow('503');
    await expect
      .poll(() => service.connect('/ws/watch?channel=a').then((client) => open.push(client)))
      .toBe(2);
    await expect.poll(() => service.connect('/ws/localize').then((client) => open.push(client))).toBe(3);
    await expect(service.connect('/ws/localize')).rejects.toThrow('503');
    for (const { socket } of open) socket.terminate();
    await expect
      .poll(() => service.connect('/ws/watch?channel=b').then(({ socket }) => socket.close() ?? 'opened'))
      .toBe('opened');
  });

  it('on what one socket sends', async () => {
    const client = await service.connect('/ws/localize');
    client.send({ type: 'solve', id: 'many', request: largeRequest(101) });
    expect((await client.lastFrame('many')).error).toMatchObject({
      status: 413,
      detail: expect.stringContaining('MAX_TARGETS'),
    });
    for (const id of [1, 2, 3]) client.send({ type: 'solve', id, request: endlessRequest() });
    expect((await client.lastFrame(3)).error).toMatchObject({
      status: 429,
      detail: expect.stringContaining('MAX_SOLVES_PER_SOCKET'),
    });
    client.socket.send(' '.repeat(500_001));
    expect(await client.closed).toBe(1009);
    await becomesIdle(service);
  });

  it.each([
    ['MAX_JSON_VALUES', '/bound', { receivers: Array(30_000).fill([]) }],
    ['MAX_RESULT_BYTES', '/localize/batch', { requests: Array(50).fill(paperRequest()) }],
    [
      'MAX_RESULT_BYTES',
      '/simulate',
      {
        receivers: paperRequest().receivers,
        targets: [{ id: 'x'.repeat(30_000), position: [0, 1] }],
        rangeSigma: 1,
      },
    ],
  ])('%s on %s', async (setting, path, body) => {
    expectProblem(await service.http.post(path).send(body), 413, setting);
  });
});

it('drops a socket that stops answering pings, and keeps one that answers', async () => {
  const service = await serviceFor({ HEARTBEAT_MS: '500' });
  const alive = await service.connect('/ws/watch?channel=a');
  const silent = await service.connect('/ws/watch?channel=a', { autoPong: false });
  expect(await silent.closed).toBe(1006);
  await once(alive.socket, 'ping');
  expect(alive.socket.readyState).toBe(alive.socket.OPEN);
});

it('is unready while it drains, refuses new work, and cuts off what outlasts the grace period', async () => {
  const service = await startService({ SHUTDOWN_GRACE_MS: '3000', ...NEVER_LATE });
  const client = await occupy(service);
  const closed = service.app.close();
  await sleep(0);
  expectProblem(await service.http.get('/readyz'), 503, 'shutting down');
  expectProblem(await service.http.post('/localize').send(paperRequest()), 503, 'shutting down');
  await service.http.get('/healthz').expect(200);
  await closed;
  expect(await client.closed).toBe(1001);
  expect(client.frames.at(-1)).toMatchObject({ type: 'error', error: { status: 503 } });
});
