import Fastify from 'fastify';
import { expect, it } from 'vitest';
import { readSettings } from '../../src/runtime/settings.ts';
import { addSecurityHeaders } from '../../src/server/security-headers.ts';

it.each([
  ['', "'self' data:"],
  ['http://tiles.test:81/a/{z}/{x}/{-y}{r}.png?key=1', "'self' data: http://tiles.test:81"],
  ['https://{s}.tiles.test/{z}/{x}/{y}', "'self' data: https://*.tiles.test"],
])('with TILE_URL %j, allows images from %s', async (TILE_URL, sources) => {
  const app = Fastify();
  await addSecurityHeaders(app, readSettings({ TILE_URL }).tiles.url);
  const policy = (await app.inject('/')).headers['content-security-policy'];
  expect(policy.split(';').filter((rule) => /img-src|tiles/.test(rule))).toEqual([`img-src ${sources}`]);
});

it.each([
  'tiles.test/{z}/{x}/{y}.png',
  'https://tiles.test/{z}/{x}.png',
  'https://tiles.test/{z}/{x}/{y}.png?key={key}',
  'https://tiles.test;a/{z}/{x}/{y}.png',
  'https://user:word@tiles.test/{z}/{x}/{y}.png',
  'https://tiles.test:99999/{z}/{x}/{y}.png',
])('refuses the tiles %s', (TILE_URL) => {
  expect(() => readSettings({ TILE_URL })).toThrow(/^TILE_URL must be an http or https address/);
});
