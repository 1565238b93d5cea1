import { expect, it } from 'vitest';
import { errorFrameSchema } from '../../src/api/schemas/frames.ts';
import { paperRequest } from '../support/requests.ts';
import { serviceFor } from '../support/service.ts';
import { trackClient, trackScene } from '../support/track-client.ts';

async function watched(environment, ...options) {
  const service = await serviceFor(environment);
  const watcher = await service.connect('/ws/watch?channel=a', ...options);
  /** Frames keep their order, so the answer to a ping follows all that were sent before it. */
  async function told() {
    await new Promise((resolve) => watcher.socket.once('pong', resolve).ping());
    return watcher.frames.splice(0).filter(({ type }) => type === 'error');
  }
  return { ...service, told, statuses: async () => (await told()).map(({ error }) => error.status) };
}

it('tells watchers once of each refused post, before or in its solve', async () => {
  const service = await watched({ MAX_BODY_BYTES: '100000' });
  const responses = [
    await service.http.post('/localize?channel=a').send({}).expect(400),
    await service.postRaw('/localize/unlabelled?channel=a', '{').expect(400),
    await service.postRaw('/localize?channel=a', '{}', 'text/plain').expect(415),
    await service.postRaw('/localize?channel=a', ' '.repeat(100_001)).expect(413),
    await service.http.post('/track?channel=a').send({}).expect(400),
  ];
  await service.http.post('/localize?channel=b').send({}).expect(400);
  await service.http.post('/localize?channel=a').send(paperRequest()).expect(200);
  expect(await service.told()).toEqual(
    responses.map(({ headers, body }) => ({ type: 'error', id: headers['x-request-id'], error: body })),
  );
});

it("tells them of a socket's refused frames, in the form of a watcher's error", async () => {
  const service = await watched();
  const solver = await service.connect('/ws/localize?channel=a');
  solver.send({ type: 'solve', id: 1, request: {} });
  await solver.lastFrame(1);
  solver.send({ type: 'halt', id: 2 });
  await solver.lastFrame(2);
  const tracker = await trackClient(service.url, trackScene({ seconds: 1 }).network, '?channel=a');
  tracker.sendScans([{ time: 1, receiver: 'nobody', detections: [] }]);
  await tracker.askState();
  const told = await service.told();
  expect(told.map((frame) => errorFrameSchema.parse(frame).id)).toEqual([1, null, null]);
  expect(told.map(({ error }) => error)).toEqual(
    [...solver.frames, ...tracker.ofType('error')].map(({ error }) => error),
  );
});

it('tells them of a refused socket, unless a gateway will try it elsewhere or it is from another site', async () => {
  const service = await watched({ MAX_TRACKERS: '0' });
  const open = (headers) => service.connect('/ws/track?channel=a', { headers });
  await expect(open({ 'x-echofix-retry': '1' })).rejects.toThrow('503');
  await expect(open({ origin: 'https://elsewhere.example.org' })).rejects.toThrow('403');
  expect(await service.statuses()).toEqual([]);
  await expect(open({})).rejects.toThrow('503');
  expect(await service.statuses()).toEqual([503]);
});

it('never tells them of a request without a valid key, even one past the rate limit', async () => {
  const headers = { authorization: 'Bearer k' };
  const service = await watched({ API_KEYS: 'k', RATE_LIMIT_PER_MINUTE: '2' }, { headers });
  const post = () => service.http.post('/localize?channel=a').send({});
  await expect(service.connect('/ws/track?channel=a')).rejects.toThrow('401');
  await post().auth('wrong', { type: 'bearer' }).expect(401);
  await post().expect(429);
  expect(await service.statuses()).toEqual([]);
  await post().set(headers).expect(400);
  await post().set(headers).expect(429);
  expect(await service.statuses()).toEqual([400, 429]);
});

it('passes on only some of a flood', async () => {
  const service = await watched();
  const solver = await service.connect('/ws/localize?channel=a');
  for (let id = 1; id <= 200; id++) solver.send({ type: 'halt', id });
  await solver.lastFrame(200);
  const { length } = await service.told();
  expect(length).toBeGreaterThanOrEqual(20);
  expect(length).toBeLessThan(200);
});
