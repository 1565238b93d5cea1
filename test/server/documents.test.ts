import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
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
const WITH_NULLS = {
  receivers: [{ id: 'r', position: { lat: 50, lon: 8 }, sigma: null }],
  measurements: [{ target: 't', receiver: 'r', range: null, kind: null }],
  defaultAlt: 0,
  engine: { name: null },
  calibration: null,
};

function expectMatch(schema, value, Validator = Ajv2020) {
  const ajv = new Validator({ allowUnionTypes: true, keywords: ['components'] });
  expect(ajv.validate(schema, value), ajv.errorsText()).toBe(true);
}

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
  const { schemas } = stored('openapi.json').components;
  const names = [
    'LocalizeRequestInput',
    'Sensor',
    'Transmitter',
    'Target',
    'Measurement',
    'CalibrationInput',
  ];
  JSON.stringify(
    names.map((name) => schemas[name]),
    (_, value) => {
      const fields = Object.entries(value?.properties ?? {});
      optional.push(...fields.filter(([field]) => !value.required?.includes(field)));
      return value;
    },
  );
  expect(optional.length).toBeGreaterThan(20);
  expect(optional.filter(([, { description }]) => !/default|Give this or/i.test(description))).toEqual([]);
});

it('describes what really goes over the wire', async () => {
  const { components } = stored('openapi.json');
  const { LocalizeRequestInput, LocalizeResult } = components.schemas;
  const { messages } = stored('asyncapi.json').components;
  const client = await service.connect('/ws/localize');
  for (const [id, example] of [
    LocalizeRequestInput.examples[0],
    readCase('mirror').request,
    WITH_NULLS,
  ].entries()) {
    const request = { ...example, targets: [{ id: 'unheard' }], include: ['residuals', 'history'] };
    expectMatch({ ...LocalizeRequestInput, components }, request);
    expectMatch(
      { ...LocalizeResult, components },
      (await service.http.post('/localize').send(request).expect(200)).body,
    );
    const frame = { type: 'solve', id, request: { ...request, detection: null } };
    expectMatch(messages.solve.payload, frame, Ajv);
    client.send(frame);
  }
  client.send({ type: 'solve', id: 'bad', request: {} });
  for (const id of [0, 1, 2, 'bad']) await client.lastFrame(id);
  for (const frame of client.frames) expectMatch(messages[frame.type].payload, frame, Ajv);
  client.socket.close();
});

it("has examples of a tracking client's frames that it answers, as described", async () => {
  const { messages } = stored('asyncapi.json').components;
  const client = await service.connect('/ws/track');
  client.send({ type: 'state' });
  for (const { payload, examples } of [messages.open, messages.scans, messages.askState]) {
    expectMatch(payload, examples[0].payload, Ajv);
    client.send(examples[0].payload);
  }
  await client.waitFor(({ type }) => type === 'state');
  const [refusal, ...answers] = client.frames;
  expectMatch(messages.trackError.payload, refusal, Ajv);
  for (const frame of answers) expectMatch(messages[frame.type].payload, frame, Ajv);
  expect(answers.at(-2).tracks).toHaveLength(1);
  client.socket.close();
});

const posts = Object.entries(stored('openapi.json').paths).filter(([, { post }]) => post);

it.each(posts)('POST %s has an example that it answers, as described', async (path, { post }) => {
  const { components } = stored('openapi.json');
  const body = components.schemas[post.requestBody.content['application/json'].schema.$ref.split('/').pop()];
  expectMatch({ ...body, components }, body.examples[0]);
  const answer = await service.http.post(path).send(body.examples[0]).expect(200);
  expectMatch({ ...post.responses[200].content['application/json'].schema, components }, answer.body);
  expect(answer.text).not.toMatch(/"error"|"code"|null|"targets":\[\]/);
});

it('puts every route under one of its tags', () => {
  const { tags, paths } = stored('openapi.json');
  const used = Object.values(paths).flatMap((path) => Object.values(path).map((route) => route.tags?.[0]));
  expect(new Set(used)).toEqual(new Set(tags.map(({ name }) => name)));
});

it.each(NAMES)('exports %s from the package', (name) => {
  expect(createRequire(import.meta.url)(`echofix/${name}`)).toEqual(stored(name));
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
