import { readFileSync } from 'node:fs';
import supertest from 'supertest';
import { expect, it, onTestFinished } from 'vitest';
import { launch, ROOT, run } from '../support/commands.ts';

const DEMO = JSON.parse(readFileSync(`${ROOT}/package.json`, 'utf8')).scripts.demo.split(' ');

it('prints one address, soon has named tracks there, refuses a taken port, and ends on Ctrl-C', async () => {
  const { child, output, exited } = launch(DEMO, { env: { PORT: '0', API_KEYS: 'of-a-real-service' } });
  onTestFinished(() => child.kill('SIGKILL'));
  await expect.poll(() => output.stdout).toMatch(/http:\/\/127\.0\.0\.1:\d+\/\?channel=demo\n/);
  const address = new URL(/http:\S+/.exec(output.stdout)[0]);
  const http = supertest(address.origin);
  await http.get(`/${address.search}`).expect('content-type', /html/).expect(200);

  const second = await run(DEMO, { env: { PORT: address.port } });
  expect(second).toMatchObject({ code: 1, stdout: '' });
  expect(second.stderr).toMatch(new RegExp(`^echofix: port ${address.port} is taken .* npm run demo.\n$`));

  const latest = async () => (await http.get('/tracks/demo')).body;
  const countNamed = async () => (await latest()).tracks?.filter(({ reference }) => reference).length ?? 0;
  await expect.poll(countNamed, { interval: 250 }).toBeGreaterThanOrEqual(3);
  expect((await latest()).links).toHaveLength(8);

  child.kill('SIGINT');
  const { code, stdout, stderr } = await exited;
  expect(code).toBe(0);
  expect((stdout + stderr).match(/http:\/\//g)).toHaveLength(1);
});
