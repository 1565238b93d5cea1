import { readFileSync } from 'node:fs';
import supertest from 'supertest';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { readSettings } from '../../src/runtime/settings.ts';
import { ROOT, run } from '../support/commands.ts';
import { largeRequest, paperRequest } from '../support/requests.ts';
import { times } from '../support/scenes.ts';
import { connect, expectProblem } from '../support/service.ts';
import { compose, createStack, REPLICAS } from '../support/stack.ts';
import { trackClient, trackScene } from '../support/track-client.ts';

const defaults = readSettings({});
const scene = trackScene();
let stack;
const at = (name) => supertest(stack.urlOf(name));
const metricsOf = async (name) => (await at(name).get('/metrics')).text;
const redisState = (state) =>
  Promise.all(
    REPLICAS.map((name) =>
      expect.poll(() => metricsOf(name)).toContain(`\nechofix_redis_connected ${state}\n`),
    ),
  );

beforeAll(async () => {
  stack = await createStack();
  await Promise.all(['redis', ...REPLICAS, 'nginx', 'prometheus'].map((name) => stack.start(name)));
});
afterAll(() => stack.close());

describe('nginx', () => {
  it('passes solves, sockets and the docs, and hides the metrics', async () => {
    await at('nginx')
      .post('/localize')
      .set('x-request-id', 'from-the-client')
      .send(paperRequest())
      .expect(200)
      .expect('x-request-id', 'from-the-client');
    await at('nginx').get('/docs').expect(200);
    for (const path of ['/metrics', '//metrics?a', '/%6detrics', '/any/prefix/metrics'])
      expectProblem(await at('nginx').get(path), 404, 'gateway');
    const client = await connect(`${stack.urlOf('nginx')}/ws/localize`, { origin: stack.urlOf('nginx') });
    client.send({ type: 'solve', id: 1, request: largeRequest() });
    expect((await client.lastFrame(1)).type).toBe('result');
    client.socket.close();
  });

  it('passes tracking, and a state from a replica that stops to the other', async () => {
    const { body } = await at('nginx').post('/track').send(scene.request).expect(200);
    const first = await trackClient(stack.urlOf('nginx'), scene.network);
    first.sendScans(scene.scans.slice(0, 67));
    await first.askState();
    const holder = (await metricsOf(REPLICAS[0])).includes('\nechofix_open_trackers 1') ? 0 : 1;
    expect((await stack.stop(REPLICAS[holder])).code).toBe(0);
    expect(await first.closed).toBe(1001);
    const { state } = first.ofType('state')[1];
    const second = await trackClient(stack.urlOf('nginx'), { ...scene.network, state });
    second.sendScans(scene.scans.slice(67));
    await second.askState();
    expect([...first.reports(), ...second.reports()]).toEqual(body.reports);
    await stack.start(REPLICAS[holder]);
    // So that the tests below find neither replica shunned.
    await stack.stop('nginx');
    await stack.start('nginx');
  });

  it("has the service's body limit to the byte, and outwaits its deadline and its heartbeat", async () => {
    const post = (name, bytes) =>
      at(name).post('/localize').type('json').send(JSON.stringify(paperRequest()).padEnd(bytes));
    await post('nginx', defaults.maxBodyBytes).expect(200);
    expectProblem(await post('nginx', defaults.maxBodyBytes + 1), 413, `${defaults.maxBodyBytes} bytes`);
    const readTimeoutMs =
      1000 * /proxy_read_timeout (\d+)s/.exec(readFileSync(`${ROOT}/docker/nginx/nginx.conf`, 'utf8'))[1];
    expect(readTimeoutMs).toBeGreaterThan(Math.max(defaults.solveTimeoutMs, defaults.heartbeatMs));
    expect(1000 * parseInt(compose.services['echofix-1'].stop_grace_period)).toBeGreaterThan(
      defaults.shutdownGraceMs,
    );
  });

  it.each([
    ['SIGTERM', 0],
    ['SIGKILL', null],
  ])('loses no request under load when a replica gets %s', async (signal, exitCode) => {
    const bodies = [paperRequest(), largeRequest(100)].map((request) => JSON.stringify(request));
    const statuses = [];
    let enough = 5000;
    const clients = times(8, async (client) => {
      while (statuses.length < enough) {
        const response = await fetch(`${stack.urlOf('nginx')}/localize`, {
          method: 'POST',
          headers: { 'content-type': 'application/json' },
          body: bodies[client % 2],
        });
        statuses.push((await response.json()).targets ? response.status : 'no targets');
      }
    });
    await expect.poll(() => statuses.length).toBeGreaterThan(200);
    expect(await metricsOf('echofix-1')).toContain('route="/localize",status="200"');
    expect((await stack.stop('echofix-1', signal)).code).toBe(exitCode);
    enough = statuses.length + 200;
    await Promise.all(clients);
    expect(statuses.filter((status) => status !== 200)).toEqual([]);
    await stack.start('echofix-1');
    // nginx shuns it for a while, and then takes it back by itself.
    const metricsAfterPost = async () => {
      await at('nginx').post('/localize').send(paperRequest()).expect(200);
      return metricsOf('echofix-1');
    };
    await expect.poll(metricsAfterPost).toContain('route="/localize",status="200"');
  });
});

describe('Redis', () => {
  const postOnFirst = async (channel) =>
    await at('echofix-1').post(`/localize?channel=${channel}`).send(paperRequest()).expect(200);
  const watch = (name, channel) => connect(`${stack.urlOf(name)}/ws/watch?channel=${channel}`);

  async function expectSeen(watcher, { headers, body }) {
    const id = headers['x-request-id'];
    expect((await watcher.lastFrame(id)).result).toEqual(body);
    const iterations = watcher.frames.filter((frame) => frame.id === id).map(({ iteration }) => iteration);
    expect(iterations).toEqual([...times(body.summary.iterations + 1, (i) => i), undefined]);
  }

  it('shows a solve on one replica, once, to watchers on both', async () => {
    await redisState(1);
    const far = await watch('echofix-2', 'both');
    await expectSeen(far, await postOnFirst('both'));
    const near = await watch('echofix-1', 'both');
    const response = await postOnFirst('both');
    for (const watcher of [far, near]) await expectSeen(watcher, response);
    for (const { socket } of [far, near]) socket.close();
  });

  it("shows a tracker's reports to a watcher on the other replica", async () => {
    await redisState(1);
    const far = await watch('echofix-2', 'sky');
    const client = await trackClient(stack.urlOf('echofix-1'), scene.network, '?channel=sky');
    client.sendScans(scene.scans);
    await client.askState();
    await far.waitFor(({ time }) => time === 19);
    expect(far.frames).toEqual(client.ofType('report'));
    far.socket.close();
  });

  it('is not needed for solving, and watching resumes when it is back', async () => {
    const before = await watch('echofix-2', 'outage');
    await stack.stop('redis', 'SIGKILL');
    await redisState(0);
    const [during, near] = [await watch('echofix-2', 'later'), await watch('echofix-1', 'outage')];
    await expectSeen(near, await postOnFirst('outage'));
    await at('echofix-1').get('/readyz').expect(200);
    await stack.start('redis');
    await redisState(1);
    await expectSeen(before, await postOnFirst('outage'));
    await expectSeen(during, await postOnFirst('later'));
    for (const { socket } of [before, during, near]) socket.close();
  });
});

describe('Prometheus', () => {
  const query = async (expression) =>
    (await at('prometheus').get('/api/v1/query').query({ query: expression })).body.data?.result ?? [];

  it('accepts the metrics and its own files, and the alerts fire as their tests say', async () => {
    const clean = { code: 0 };
    expect(
      await run(['promtool', 'check', 'metrics'], { input: await metricsOf('echofix-2') }),
    ).toMatchObject({ ...clean, stderr: '' });
    expect(await run(['promtool', 'check', 'config', 'docker/prometheus/prometheus.yml'])).toMatchObject(
      clean,
    );
    expect(await run(['promtool', 'test', 'rules', 'test/system/alerts.test.yml'])).toMatchObject(clean);
  });

  it('has, for every alert, a case in which it fires and one in which it stays quiet', () => {
    const read = (path) => parse(readFileSync(`${ROOT}/${path}`, 'utf8'));
    const alerts = read('docker/prometheus/alerts.yml').groups.flatMap(({ rules }) =>
      rules.map(({ alert }) => alert),
    );
    const cases = read('test/system/alerts.test.yml').tests.flatMap((test) => test.alert_rule_test);
    for (const fires of [true, false]) {
      const tested = cases.filter(({ exp_alerts }) => exp_alerts.length > 0 === fires);
      expect(new Set(tested.map(({ alertname }) => alertname))).toEqual(new Set(alerts));
    }
  });

  it('has data for every query of the dashboard and every metric of the alerts', async () => {
    const { panels } = JSON.parse(readFileSync(`${ROOT}/docker/grafana/dashboards/echofix.json`, 'utf8'));
    const inAlerts = readFileSync(`${ROOT}/docker/prometheus/alerts.yml`, 'utf8').match(/echofix_\w+/g);
    for (const expression of [
      ...panels.flatMap(({ targets }) => targets.map(({ expr }) => expr)),
      ...inAlerts,
    ]) {
      const hasData = async () => {
        await at('nginx').post('/localize').send(paperRequest());
        await at('nginx').post('/track').send(scene.request);
        return (await query(expression)).some(({ value }) => Number.isFinite(Number(value[1])));
      };
      await expect.poll(hasData, { interval: 250, message: expression }).toBe(true);
    }
    await expect.poll(async () => (await query('sum(up{job="echofix"})'))[0].value[1]).toBe('2');
  });
});

it('answers with a problem object when no replica is left', async () => {
  await Promise.all(REPLICAS.map((name) => stack.stop(name)));
  const response = await at('nginx').post('/localize').send(paperRequest()).expect('retry-after', '1');
  expectProblem(response, 503, 'No replica');
});

it('has a compose file that is valid, and mounts only files that exist', async () => {
  expect(await run(['docker-compose', 'config', '--quiet'])).toMatchObject({ code: 0, stderr: '' });
  const mounts = Object.values(compose.services).flatMap(({ volumes = [] }) =>
    volumes.filter((volume) => volume.startsWith?.('./')),
  );
  expect(await run(['ls', ...mounts.map((mount) => mount.split(':')[0])])).toMatchObject({ code: 0 });
});

it('starts the feed only on request, with its site file, against nginx', async () => {
  const { code, stdout } = await run(['docker-compose', '--profile', 'feed', 'config'], {
    env: { ECHOFIX_SITE: '/srv/radar/site.yaml' },
  });
  expect(code).toBe(0);
  const { profiles, command, volumes } = parse(stdout).services.feed;
  expect(profiles).toEqual(['feed']);
  expect(volumes).toMatchObject([{ source: '/srv/radar/site.yaml', read_only: true }]);
  expect(command).toEqual(['feed', volumes[0].target, '--service', 'http://nginx:8080']);
});

it("limits every container's memory, and a replica's to no less than its settings allow it", async () => {
  const { services } = parse((await run(['docker-compose', 'config'])).stdout);
  const bytesOf = (limit) => parseInt(limit) * ({ g: 2 ** 30, m: 2 ** 20 }[String(limit).at(-1)] ?? 1);
  for (const [name, { mem_limit }] of Object.entries(services))
    expect(bytesOf(mem_limit), name).toBeGreaterThan(0);
  const { environment, mem_limit } = services['echofix-1'];
  const { maxQueueBytes, workers, trackerThreads, workerMemoryMb } = readSettings(environment);
  const worstBytes =
    3 * maxQueueBytes + ((workers + 1) * (workerMemoryMb + 256) + trackerThreads * workerMemoryMb) * 2 ** 20;
  expect(bytesOf(mem_limit)).toBeGreaterThan(worstBytes);
});
