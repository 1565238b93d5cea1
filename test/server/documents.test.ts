import { readFileSync } from 'node:fs';
import asyncApiSpecs from '@asyncapi/specs';
import { validate } from '@readme/openapi-parser';
import Ajv from 'ajv';
import Ajv2020 from 'ajv/dist/2020.js';
import { expect, it } from 'vitest';
import { readCase } from '../support/requests.ts';
import { useService } from '../support/service.ts';

const service = useService();
const stored = (name) => JSON.parse(readFileSync(new URL(`../../openapi/${name}`, import.meta.url), 'utf8'));
const NAMES = ['openapi.json', 'asyncapi.json'];

it.each(NAMES)('openapi/%s is what the service serves (if not: npm run openapi)', async (name) => {
  expect((await service.http.get(`/${name}`).expect(200)).body).toEqual(stored(name));
});

it('is valid OpenAPI 3.1', async () => {
  expect(stored('openapi.json').openapi).toBe('3.1.0');
  expect(await validate(stored('openapi.json'))).toMatchObject({ valid: true });
});

it('is valid AsyncAPI 3.0', () => {
  const ajv = new Ajv({ strict: false, validateFormats: false, meta: false, validateSchema: false });
  ajv.validate(asyncApiSpecs.schemas['3.0.0'], stored('asyncapi.json'));
  expect(ajv.errors).toBeNull();
});

it.each(NAMES)('%s describes every field', (name) => {
  const fields = [];
  JSON.stringify(stored(name), (_, value) => {
    // A GeoJSON feature has a field that is itself called `properties`.
    if (value?.properties && typeof value.type !== 'object') fields.push(...Object.entries(value.properties));
    return value;
  });
  expect(fields.length).toBeGreaterThan(100);
  expect(fields.filter(([, schema]) => !schema.description && !schema.$ref).map(([field]) => field)).toEqual(
    [],
  );
});

it('gives the default of every optional field of a request, or the field that stands in for it', () => {
  const optional = [];
  JSON.stringify(stored('openapi.json').components.schemas.LocalizeRequestInput, (_, value) => {
    const fields = Object.entries(value?.properties ?? {});
    optional.push(...fields.filter(([field]) => !value.required?.includes(field)));
    return value;
  });
  expect(optional.length).toBeGreaterThan(20);
  expect(optional.filter(([, { description }]) => !/default|Give this or/i.test(description))).toEqual([]);
});

it('describes what really goes over the wire', async () => {
  const { LocalizeRequestInput, LocalizeResult } = stored('openapi.json').components.schemas;
  const { messages } = stored('asyncapi.json').components;
  const expectMatch = (ajv, schema, value) =>
    expect(ajv.validate(schema, value), ajv.errorsText()).toBe(true);
  const client = await service.connect('/ws/localize');
  for (const [id, example] of [LocalizeRequestInput.examples[0], readCase('mirror').request].entries()) {
    const request = { ...example, targets: [{ id: 'unheard' }], include: ['residuals', 'history'] };
    expectMatch(new Ajv2020(), LocalizeRequestInput, request);
    expectMatch(
      new Ajv2020(),
      LocalizeResult,
      (await service.http.post('/localize').send(request).expect(200)).body,
    );
    client.send({ type: 'solve', id, request });
  }
  client.send({ type: 'solve', id: 'bad', request: {} });
  for (const id of [0, 1, 'bad']) await client.lastFrame(id);
  for (const frame of client.frames) expectMatch(new Ajv(), messages[frame.type].payload, frame);
  client.socket.close();
});

it('serves /docs with its own scripts', async () => {
  const page = await service.http.get('/docs').redirects(1).expect(200).expect('content-type', /html/);
  const scripts = [...page.text.matchAll(/<script src="([^"]+)"/g)].map(
    ([, path]) => new URL(path, `${service.url}/docs`),
  );
  expect(scripts.length).toBeGreaterThan(0);
  for (const script of scripts) {
    expect(script.origin).toBe(service.url);
    await service.http.get(script.pathname).expect(200);
  }
});
