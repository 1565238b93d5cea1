import { describe, expect, it } from 'vitest';
import { paperRequest } from '../support/requests.ts';
import { expectProblem, serviceFor, useService } from '../support/service.ts';
import { trackClient, trackScene } from '../support/track-client.ts';

const KEY = 'second-k3y/with+signs=';
const protocolsFor = (key) => [`bearer.${Buffer.from(key).toString('base64url')}`, 'echofix'];

describe('API keys', () => {
  const service = useService({ API_KEYS: `first-k3y, ${KEY}`, LOG_LEVEL: 'trace' });

  it.each(['/localize', '/localize/batch', '/track', '/bound', '/bound/map', '/simulate'])(
    'guard %s',
    async (path) => {
      for (const headers of [
        {},
        { authorization: 'Bearer first-k3' },
        { authorization: `Basic ${KEY}` },
        { authorization: 'Bearer ' },
      ]) {
        const response = await service.http.post(path).set(headers).send({});
        expectProblem(response, 401, 'Authorization: Bearer');
        expect(response.headers['www-authenticate']).toMatch(/^Bearer/);
      }
      for (const authorization of ['Bearer first-k3y', `bearer ${KEY}`])
        await service.http.post(path).set({ authorization }).send({}).expect(400);
    },
  );

  it.each(['/ws/localize', '/ws/track', '/ws/watch?channel=a'])(
    'guard %s, by header or by subprotocol, and are never echoed',
    async (path) => {
      await expect(service.connect(path)).rejects.toThrow('401');
      await expect(service.connect(path, protocolsFor('wrong-k3y'))).rejects.toThrow('401');
      (await service.connect(path, { headers: { authorization: `Bearer ${KEY}` } })).socket.close();
      const { socket } = await service.connect(path, protocolsFor(KEY));
      expect(socket.protocol).toBe('echofix');
      socket.close();
    },
  );

  it('leave the health routes open, and stay out of the log', async () => {
    for (const path of ['/healthz', '/readyz', '/metrics']) await service.http.get(path).expect(200);
    await service.http.post('/localize').auth(KEY, { type: 'bearer' }).send(paperRequest()).expect(200);
    expect(service.logs.length).toBeGreaterThan(0);
    expect(JSON.stringify(service.logs)).not.toMatch(/k3y|bearer\./i);
  });
});

describe('by default', () => {
  const service = useService();

  it("takes sockets from its own pages and from programs, but not from other sites' pages", async () => {
    (await service.connect('/ws/localize', { origin: service.url })).socket.close();
    for (const origin of ['https://elsewhere.example', 'null'])
      await expect(service.connect('/ws/localize', { origin })).rejects.toThrow('403');
  });

  it('sends security headers that suit plain HTTP, no CORS, and believes no proxy', async () => {
    const { headers } = await service.http
      .get('/healthz')
      .set({ origin: 'https://elsewhere.example', 'x-forwarded-for': '203.0.113.7' });
    expect(headers['x-content-type-options']).toBe('nosniff');
    expect(headers['content-security-policy']).toContain("script-src 'self'");
    expect(headers['content-security-policy']).not.toContain('upgrade-insecure-requests');
    expect(headers).not.toHaveProperty('access-control-allow-origin');
    await expect.poll(() => service.logs.at(-1)).toMatchObject({ path: '/healthz', ip: '127.0.0.1' });
  });
});

it('lets a listed origin post and open sockets, with a preflight that needs no key', async () => {
  const origin = 'https://ops.example.org';
  const service = await serviceFor({ ALLOWED_ORIGINS: origin, API_KEYS: KEY, SECURITY_HEADERS: 'false' });
  const preflight = {
    'access-control-request-method': 'POST',
    'access-control-request-headers': 'authorization',
  };
  const { headers } = await service.http
    .options('/localize')
    .set({ origin, ...preflight })
    .expect(204);
  expect(headers).toMatchObject({
    'access-control-allow-origin': origin,
    'access-control-allow-headers': 'authorization',
  });
  expect(headers).not.toHaveProperty('content-security-policy');
  await service.http
    .post('/localize')
    .set({ origin })
    .send({})
    .expect(401)
    .expect('access-control-allow-origin', origin);
  const other = await service.http.post('/localize').set({ origin: 'https://elsewhere.example' }).send({});
  expect(other.headers).not.toHaveProperty('access-control-allow-origin');
  (await service.connect('/ws/localize', protocolsFor(KEY), { origin })).socket.close();
});

describe('the rate limit', () => {
  it("counts a key's posts, sockets and solves together, and never the health routes", async () => {
    const service = await serviceFor({ RATE_LIMIT_PER_MINUTE: '3', API_KEYS: `other,${KEY}` });
    const post = (key) => service.http.post('/localize').auth(key, { type: 'bearer' }).send(paperRequest());
    await post(KEY).expect(200);
    const client = await service.connect('/ws/localize', protocolsFor(KEY));
    for (const id of [1, 2]) client.send({ type: 'solve', id, request: paperRequest() });
    expect((await client.lastFrame(1)).type).toBe('result');
    expect((await client.lastFrame(2)).error.status).toBe(429);
    const refused = await post(KEY);
    expectProblem(refused, 429, 'RATE_LIMIT_PER_MINUTE');
    expect(Number(refused.headers['retry-after'])).toBeGreaterThan(1);
    await post('other').expect(200);
    for (let count = 0; count < 5; count++) await service.http.get('/healthz').expect(200);
  });

  it('counts a run of scans and a tracking socket once each, however many frames it sends', async () => {
    const service = await serviceFor({ RATE_LIMIT_PER_MINUTE: '2' });
    const { request, network, scans } = trackScene({ seconds: 3 });
    await service.http.post('/track').send(request).expect(200);
    const client = await trackClient(service.url, network);
    for (const scan of scans) client.sendScans([scan]);
    await client.askState();
    expect(client.ofType('error')).toEqual([]);
    expectProblem(await service.http.post('/track').send(request), 429, 'RATE_LIMIT_PER_MINUTE');
    await expect(service.connect('/ws/track')).rejects.toThrow('429');
  });

  it('goes by the forwarded address behind a trusted proxy', async () => {
    const service = await serviceFor({ RATE_LIMIT_PER_MINUTE: '1', TRUST_PROXY: 'loopback' });
    const postAs = (address) =>
      service.http.post('/localize').set('x-forwarded-for', address).send(paperRequest());
    await postAs('203.0.113.1').expect(200);
    await postAs('203.0.113.1').expect(429);
    await postAs('203.0.113.2').expect(200);
    await postAs('::ffff:203.0.113.2').expect(429);
    await postAs('2001:db8:0:1::1').expect(200);
    await postAs('2001:DB8:0:1:ffff::2').expect(429);
    await postAs('2001:db8:0:2::1').expect(200);
  });

  it('lets no client choose its address when no proxy is trusted', async () => {
    const service = await serviceFor({ RATE_LIMIT_PER_MINUTE: '1' });
    await service.http.post('/localize').send(paperRequest()).expect(200);
    await service.http.post('/localize').set('x-forwarded-for', '203.0.113.1').send({}).expect(429);
  });
});

it('serves under a base path, whether or not the gateway strips it', async () => {
  const service = await serviceFor({ BASE_PATH: '/radar/fix/' });
  for (const prefix of ['/radar/fix', '']) {
    await service.http.post(`${prefix}/localize`).send(paperRequest()).expect(200);
    (await service.connect(`${prefix}/ws/watch?channel=a`)).socket.close();
    expect((await service.http.get(`${prefix}/openapi.json`)).body.servers).toEqual([{ url: '/radar/fix' }]);
    const scripts = [
      ...(await service.http.get(`${prefix}/docs`).expect(200)).text.matchAll(/<script src="([^"]+)"/g),
    ];
    expect(scripts.length).toBeGreaterThan(0);
    for (const [, source] of scripts) {
      const { pathname } = new URL(source, `${service.url}/radar/fix/docs`);
      expect(pathname).toMatch(/^\/radar\/fix\/docs\//);
      await service.http.get(pathname).expect(200);
    }
  }
  await service.http.get('/radar/fixed/healthz').expect(404);
});
