import { describe, expect, it } from 'vitest';
import { localize } from '../../src/index.ts';
import { largeRequest, paperRequest, refusalOf, savedForms, withoutTime } from '../support/requests.ts';
import { expectProblem, useService } from '../support/service.ts';

describe('solving', () => {
  const service = useService({ MAX_BODY_BYTES: '2000000', MAX_BATCH_REQUESTS: '4' });

  describe.each([
    ['on the spot', paperRequest()],
    ['on a worker', largeRequest()],
  ])('%s', (_, request) => {
    const expected = withoutTime(localize(request));

    it("gives the library's result", async () => {
      const response = await service.http
        .post('/localize')
        .send(request)
        .expect(200)
        .expect('content-type', /^application\/json/);
      expect(withoutTime(response.body)).toEqual(expected);
    });

    it("gives the library's refusal", async () => {
      const wrong = { ...request, rangeSigam: 1 };
      const response = await service.http.post('/localize').send(wrong);
      expectProblem(response, 400, 'rangeSigma');
      expect(response.body).toEqual(refusalOf(wrong));
    });

    it.each(Object.entries(savedForms(JSON.stringify(request, null, 1))))(
      'reads %s',
      async (_form, bytes) => {
        expect(withoutTime((await service.postRaw('/localize', bytes).expect(200)).body)).toEqual(expected);
      },
    );

    it("keeps a meta's long integer", async () => {
      const body = JSON.stringify(request).replace('{', '{"meta":{"ns":1797835722185123457},');
      expect((await service.postRaw('/localize', body).expect(200)).text).toContain(
        '"meta":{"ns":1797835722185123457}',
      );
    });
  });

  it('solves a batch in order, and a bad request spoils no other', async () => {
    const requests = [largeRequest(20), { ...paperRequest(), rangeSigma: -1 }, 'nonsense', paperRequest()];
    const { results } = (await service.http.post('/localize/batch').send({ requests }).expect(200)).body;
    expect(results.map(Object.keys)).toEqual([['result'], ['error'], ['error'], ['result']]);
    for (const i of [0, 3])
      expect(withoutTime(results[i].result)).toEqual(withoutTime(localize(requests[i])));
    for (const i of [1, 2]) expect(results[i].error).toEqual(refusalOf(requests[i]));
    await service.http.post('/localize/batch').send({ requests: [] }).expect(200, { results: [] });
  });

  it.each([
    [400, 'not JSON', '/localize', '{"receivers": ['],
    [400, 'empty', '/localize', ''],
    [400, 'empty', '/localize/batch', ''],
    [413, 'MAX_JSON_DEPTH', '/localize', '['.repeat(200_000) + ']'.repeat(200_000)],
    [400, 'did you mean "requests"', '/localize/batch', '{"request": []}'],
    [400, 'cannot be watched', '/localize/batch?channel=a', '{"requests": []}'],
    [400, '/channel', '/localize?channel=', '{}'],
    [400, 'url', '/%zz', '{}'],
    [404, '/docs', '/locate', '{}'],
    [405, 'takes GET', '/healthz', '{}'],
    [413, 'MAX_BATCH_REQUESTS', '/localize/batch', '{"requests": [1, 2, 3, 4, 5]}'],
    [413, 'MAX_BODY_BYTES', '/localize', ' '.repeat(2_000_001)],
  ])('answers %i with "%s" on %s', async (status, words, path, body) => {
    expectProblem(await service.postRaw(path, body), status, words);
  });

  it.each(['application/x-www-form-urlencoded', 'text/plain'])(
    'tells a post sent as %s which header to add',
    async (type) => {
      expectProblem(
        await service.postRaw('/localize', JSON.stringify(paperRequest()), type),
        415,
        "-H 'Content-Type: application/json'",
      );
    },
  );

  it("ignores a client's offer to upgrade to HTTP/2", async () => {
    const offer = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': 'AAMAAABk' };
    const response = await service.http.post('/localize').set(offer).send(paperRequest()).expect(200);
    expect(response.body.targets).toHaveLength(3);
  });

  it('logs one line a request, with its id and no body', async () => {
    const response = await service.http
      .post('/localize?channel=hidden')
      .send({ ...paperRequest(), meta: 'hidden' });
    await service.http
      .post('/localize')
      .set('x-request-id', 'gateway-7')
      .send({ hidden: 1 })
      .expect('x-request-id', 'gateway-7');
    const linesOf = (id) => service.logs.filter(({ reqId }) => reqId === id);
    await expect.poll(() => linesOf('gateway-7')).toMatchObject([{ status: 400 }]);
    expect(linesOf(response.headers['x-request-id'])).toMatchObject([
      { method: 'POST', path: '/localize', status: 200 },
    ]);
    expect(JSON.stringify(service.logs)).not.toContain('hidden');
  });
});

describe('metrics', () => {
  const service = useService();

  it('counts solves wherever they ran, and requests by route, with no label from a user', async () => {
    const request = paperRequest();
    request.measurements.push({ target: 'users-text', receiver: 'r1', range: 9 });
    const { summary } = (await service.http.post('/localize?channel=users-text').send(request)).body;
    await service.http.post('/localize/batch').send({ requests: [request, request, {}] });
    await service.http.post('/localize').send({});
    await service.http.get('/users-text');
    const expected = {
      'echofix_solve_duration_seconds_count{engine="gaussian"}': 3,
      'echofix_solve_duration_seconds_bucket{le="0.00001",engine="gaussian"}': 0,
      'echofix_solve_duration_seconds_bucket{le="30",engine="gaussian"}': 3,
      'echofix_solve_iterations_sum{engine="gaussian"}': 3 * summary.iterations,
      'echofix_targets_total{status="ok"}': 9,
      'echofix_targets_total{status="underdetermined"}': 3,
      'echofix_targets_total{status="ambiguous"}': 0,
      'echofix_http_requests_total{method="POST",route="/localize",status="200"}': 1,
      'echofix_http_requests_total{method="POST",route="/localize",status="400"}': 1,
      'echofix_http_requests_total{method="GET",route="unmatched",status="404"}': 1,
    };
    for (const [series, value] of Object.entries(expected))
      expect(await service.metric(series), series).toBe(value);
    expect((await service.http.get('/metrics').expect('content-type', /^text\/plain/)).text).not.toContain(
      'users-text',
    );
  });
});
