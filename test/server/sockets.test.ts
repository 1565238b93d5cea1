import { describe, expect, it } from 'vitest';
import { iterationFrameSchema, resultFrameSchema } from '../../src/api/schemas/frames.ts';
import { localize } from '../../src/index.ts';
import { endlessRequest, largeRequest, paperRequest, withoutTime } from '../support/requests.ts';
import { startService, useService } from '../support/service.ts';

/** The frames with this id are the library's history and then its result. */
function expectWholeSolve(frames, id, request) {
  const own = frames.filter((frame) => frame.id === id);
  const { history, ...result } = localize({ ...request, include: ['history'] });
  expect(own.slice(0, -1).map((frame) => iterationFrameSchema.parse(frame))).toEqual(
    history.map((step) => ({ type: 'iteration', id, ...step })),
  );
  expect(withoutTime(resultFrameSchema.parse(own.at(-1)).result)).toEqual(withoutTime(result));
}

describe('/ws/localize', () => {
  const service = useService({ WORKERS: '2', SOLVE_TIMEOUT_MS: '600000' });

  it('streams several solves at once, each whole and in order', async () => {
    const client = await service.connect('/ws/localize');
    const solves = new Map([
      ['large "{[', largeRequest()],
      [7, paperRequest()],
      ['7', largeRequest(30)],
      [
        'begun on the spot, finished on a worker',
        { ...largeRequest(1), engine: { tolerance: 0, maxIterations: 75 } },
      ],
    ]);
    for (const [id, request] of solves) client.send({ request, id, type: 'solve' });
    for (const [id, request] of solves) {
      await client.lastFrame(id);
      expectWholeSolve(client.frames, id, request);
    }
    client.socket.close();
  });

  it('finds the id of a large frame, before or after its request', async () => {
    const client = await service.connect('/ws/localize');
    const request = JSON.stringify(paperRequest()).replace('{', `{${' '.repeat(1_100_000)}`);
    const [first, last] = ['first', 'last "}]\\'];
    client.socket.send(`{"type":"solve","id":"${first}","request":${request}}`);
    client.socket.send(`{"request":${request},"type":"solve","id":${JSON.stringify(last)}}`);
    for (const id of [first, last]) {
      await client.lastFrame(id);
      expectWholeSolve(client.frames, id, paperRequest());
    }
    client.socket.close();
  });

  it('sends frames while the solve runs, and stops it on cancel', async () => {
    const client = await service.connect('/ws/localize');
    client.send({ type: 'solve', id: 'a', request: endlessRequest() });
    await client.waitFor(({ iteration }) => iteration === 3);
    client.send({ type: 'solve', id: 'a', request: paperRequest() });
    expect((await client.lastFrame('a')).error.errors[0].pointer).toBe('/id');
    client.send({ type: 'cancel', id: 'a' });
    client.send({ type: 'cancel', id: 'never started' });
    const cancelled = await client.waitFor(({ type }) => type === 'cancelled');
    expect(cancelled).toEqual({ type: 'cancelled', id: 'a' });

    client.send({ type: 'solve', id: 'a', request: largeRequest() });
    await client.waitFor(({ type }) => type === 'result');
    const since = client.frames.slice(client.frames.indexOf(cancelled) + 1);
    expect(since.every(({ id }) => id === 'a')).toBe(true);
    expectWholeSolve(since, 'a', largeRequest());
    client.socket.close();
  });

  it('stops the solves of a client that leaves', async () => {
    const watcher = await service.connect('/ws/watch?channel=left');
    const client = await service.connect('/ws/localize?channel=left');
    client.send({ type: 'solve', id: 1, request: endlessRequest() });
    await watcher.waitFor(({ type }) => type === 'iteration');
    client.socket.terminate();
    expect(await watcher.lastFrame(1)).toEqual({ type: 'cancelled', id: 1 });
    watcher.socket.close();
  });

  it.each([
    ['not JSON', null, ''],
    ['{"type":"solve","id":1,"request":{', null, ''],
    ['[{"type":"solve"}]', null, ''],
    ['{"type":"solve","request":{}}', null, '/id'],
    ['{"type":"solve","id":{},"request":{}}', null, '/id'],
    ['{"type":"halt","id":1}', 1, '/type'],
    ['{"type":"solve","id":1}', 1, '/request'],
    ['{"type":"solve","id":1,"reqest":{}}', 1, '/reqest'],
    ['{"type":"solve","id":1,"request":5}', 1, ''],
    ['{"type":"solve","id":1,"request":{"a":}}', 1, ''],
    ['{"type":"solve","id":1,"request":{"receivers":[],"measurements":[]}}', 1, '/receivers'],
  ])('answers %s with an error and stays open', async (text, id, pointer) => {
    const client = await service.connect('/ws/localize');
    client.socket.send(text);
    expect(await client.lastFrame(id)).toMatchObject({
      type: 'error',
      error: { status: 400, errors: { 0: { pointer } } },
    });
    client.send({ type: 'solve', id: 'next', request: paperRequest() });
    expect((await client.lastFrame('next')).type).toBe('result');
    client.socket.close();
  });
});

describe('/ws/watch', () => {
  const service = useService({ SOCKET_BUFFER_BYTES: '1000000' });
  const dropped = () => service.metric('echofix_dropped_frames_total{route="/ws/watch"}');

  it("shows a channel's solves to all its watchers and to no one else", async () => {
    const query = `?channel=${encodeURIComponent('north <b>&/é')}`;
    const watchers = [await service.connect(`/ws/watch${query}`), await service.connect(`/ws/watch${query}`)];
    const elsewhere = await service.connect('/ws/watch?channel=__proto__');
    expect(await service.metric('echofix_open_sockets{route="/ws/watch"}')).toBe(3);
    await service.http.post('/localize').send(paperRequest()).expect(200);
    for (const request of [paperRequest(), largeRequest(50)]) {
      const id = (await service.http.post(`/localize${query}`).send(request).expect(200)).headers[
        'x-request-id'
      ];
      for (const watcher of watchers) {
        await watcher.lastFrame(id);
        expectWholeSolve(
          watcher.frames.splice(0).map((frame) => ({ ...frame, id })),
          id,
          request,
        );
      }
    }
    for (const { socket } of [...watchers, elsewhere]) socket.close();
    await elsewhere.closed;
    expect(elsewhere.frames).toEqual([]);
    await expect.poll(() => service.metric('echofix_open_sockets{route="/ws/watch"}')).toBe(0);
  });

  it('needs a channel, and a WebSocket', async () => {
    await expect(service.connect('/ws/watch')).rejects.toThrow('400');
    await service.http.get('/ws/watch?channel=a').expect(426);
  });

  it('drops iterations for a slow reader, but never the order or the result', async () => {
    const watcher = await service.connect('/ws/watch?channel=slow');
    watcher.socket.pause();
    const request = { ...largeRequest(1000), engine: { tolerance: 0, maxIterations: 200 } };
    const response = await service.http.post('/localize?channel=slow').send(request).expect(200);
    watcher.socket.resume();
    expect((await watcher.lastFrame(response.headers['x-request-id'])).result).toEqual(response.body);
    const iterations = watcher.frames.slice(0, -1).map(({ iteration }) => iteration);
    expect(iterations).toEqual(iterations.toSorted((a, b) => a - b));
    expect(await dropped()).toBeGreaterThan(0);
    expect(iterations.length + (await dropped())).toBe(201);
    watcher.socket.close();
  });

  it('closes with 1013 on a reader too slow even for results', async () => {
    const watcher = await service.connect('/ws/watch?channel=stuck');
    watcher.socket.pause();
    const request = { ...largeRequest(2000), include: ['history', 'residuals'] };
    for (let count = 0; count < 8; count++)
      await service.http.post('/localize?channel=stuck').send(request).expect(200);
    const isClosing = (socket) => socket.readyState === socket.CLOSING;
    await expect.poll(() => [...service.app.websocketServer.clients].some(isClosing)).toBe(true);
    watcher.socket.resume();
    expect(await watcher.closed).toBe(1013);
  });
});

it('finishes the work under way when it closes, then says goodbye with 1001', async () => {
  const service = await startService();
  const client = await service.connect('/ws/localize');
  client.send({
    type: 'solve',
    id: 1,
    request: { ...largeRequest(), engine: { tolerance: 0, maxIterations: 100 } },
  });
  await client.waitFor(({ type }) => type === 'iteration');
  await service.app.close();
  expect(await client.closed).toBe(1001);
  expect(client.frames.at(-1).type).toBe('result');
});
