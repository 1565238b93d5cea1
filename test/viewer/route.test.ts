import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Fastify from 'fastify';
import { expect, it, onTestFinished } from 'vitest';
import { registerViewer } from '../../src/server/routes/viewer.ts';

async function serve({ isBuilt = true, basePath = '', tiles = {} }) {
  const folder = mkdtempSync(join(tmpdir(), 'echofix-viewer-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  if (isBuilt) {
    mkdirSync(join(folder, 'assets'));
    writeFileSync(join(folder, 'index.html'), '<head></head>');
    writeFileSync(join(folder, 'assets/page-1a2b.js'), '1');
  }
  const app = Fastify();
  await registerViewer(app, { basePath, tiles }, folder);
  return app;
}

it('says how to build a viewer that is not built', async () => {
  const response = await (await serve({ isBuilt: false })).inject('/');
  expect(response.json()).toMatchObject({ status: 404, detail: expect.stringContaining('npm run build') });
});

it('lets a browser keep the hashed files, but not the page that names them', async () => {
  const app = await serve({});
  expect((await app.inject('/?channel=a')).headers['cache-control']).toBe('no-cache');
  expect((await app.inject('/assets/page-1a2b.js')).headers['cache-control']).toContain('immutable');
  expect((await app.inject('/assets/other.js')).statusCode).toBe(404);
});

it.each([
  ['', '<head></head>'],
  ['/radar', '<head><base href="/radar/" /></head>'],
])('anchors the page under the base path %j', async (basePath, page) => {
  expect((await (await serve({ basePath })).inject('/')).body).toBe(page);
});
