// Valid requests and frames, damaged at random. Each must get a proper answer or a proper refusal.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { boundResultSchema } from '../../src/api/schemas/bound.ts';
import { boundMapResultSchema } from '../../src/api/schemas/bound-map.ts';
import { simulationSchema } from '../../src/api/schemas/simulate.ts';
import {
  cancelledFrameSchema,
  errorFrameSchema,
  iterationFrameSchema,
  resultFrameSchema,
} from '../../src/api/schemas/frames.ts';
import { problemSchema } from '../../src/api/schemas/problem.ts';
import { batchResultSchema, localizeResultSchema } from '../../src/api/schemas/result.ts';
import { ENGINE_NAMES } from '../../src/engines/index.ts';
import { fuzzRuns } from '../support/fuzz.ts';
import { paperRequest, readCase } from '../support/requests.ts';
import { useService } from '../support/service.ts';

const service = useService({ MAX_WORK: '3e8' });
const RUNS = fuzzRuns(4, 250);

const numbers = fc.oneof(
  fc.constantFrom(0, -1, 1, 1e-300, 1e-12, 1e-6, 1e6, 1e12, -1e12, 1e308),
  fc.double({ min: -200, max: 200, noNaN: true }),
);
const anything = fc.oneof(
  fc.jsonValue({ maxDepth: 2 }),
  fc.constantFrom(
    undefined,
    '__proto__',
    'r1',
    't1',
    'direct',
    [0, 0],
    [
      [1, 1],
      [1, 1],
    ],
  ),
);
const edit = fc.record({ place: fc.nat(), number: numbers, other: anything, keepsType: fc.nat(3) });
const byteEdit = fc
  .option(fc.tuple(fc.nat(), fc.nat(255), fc.boolean()), { freq: 4 })
  .map((cut) => (cut?.[0] % 8 === 0 ? cut : null));

function placesIn(value) {
  if (typeof value !== 'object' || value === null) return [];
  return Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])]);
}

/** Most edits swap one number for another, so that most bodies get past validation to the solver. */
const mutated = (originals) =>
  fc
    .tuple(fc.constantFrom(...originals), fc.array(edit, { minLength: 1, maxLength: 3 }), byteEdit)
    .map(([original, edits, cut]) => {
      const value = structuredClone(original);
      for (const { place, number, other, keepsType } of edits) {
        const places = placesIn(value).filter(
          ([parent, key]) => keepsType === 0 || typeof parent[key] === 'number',
        );
        const [parent, key] = places[place % places.length] ?? [{}, ''];
        parent[key] = keepsType === 0 ? structuredClone(other) : number;
      }
      const bytes = Buffer.from(JSON.stringify(value));
      if (!cut) return bytes;
      bytes[cut[0] % bytes.length] = cut[1];
      return cut[2] ? bytes.subarray(0, cut[0] % bytes.length) : bytes;
    });

const requests = ENGINE_NAMES.flatMap((name) =>
  [paperRequest(), readCase('flat-anchors').request].map((request) => ({
    ...request,
    engine: { name, maxIterations: 12, ...(name === 'particle' && { particles: 20 }) },
    include: ['residuals', 'history', ...(name === 'particle' ? ['particles'] : [])],
  })),
);
const { targets, ...layout } = JSON.parse(
  readFileSync(new URL('../../examples/paper-truth.json', import.meta.url), 'utf8'),
);

// JSON writes NaN and infinity as null, which the schemas allow only where the contract does.
it.each([
  ['/localize', requests, localizeResultSchema],
  ['/localize/batch', [{ requests: [paperRequest(), readCase('mirror').request] }], batchResultSchema],
  ['/bound', [{ ...layout, targets }], boundResultSchema],
  ['/bound/map', [{ ...layout, grid: { min: [0, 0], max: [90, 90], size: [4, 3] } }], boundMapResultSchema],
  ['/simulate', [{ ...layout, targets, seed: 1 }], simulationSchema],
])('%s', async (path, originals, schema) => {
  const statuses = new Set();
  const property = fc.asyncProperty(mutated(originals), async (bytes) => {
    const { status, body } = await service.postRaw(path, bytes);
    statuses.add(status);
    expect([200, 400, 413], bytes.toString()).toContain(status);
    expect(
      (status === 200 ? schema : problemSchema).safeParse(body).error?.message,
      bytes.toString(),
    ).toBeUndefined();
  });
  await fc.assert(property, RUNS);
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400]));
});

it('/ws/localize', async () => {
  const schemas = {
    iteration: iterationFrameSchema,
    result: resultFrameSchema,
    error: errorFrameSchema,
    cancelled: cancelledFrameSchema,
  };
  const client = await service.connect('/ws/localize');
  const frames = [
    ...requests.slice(0, 4).map((request) => ({ type: 'solve', id: 1, request })),
    { type: 'cancel', id: 1 },
  ];
  let round = 0;
  const property = fc.asyncProperty(mutated(frames), async (bytes) => {
    client.socket.send(bytes);
    client.send({ type: 'solve', id: `probe ${++round}`, request: paperRequest() });
    expect((await client.lastFrame(`probe ${round}`)).type).toBe('result');
    for (const frame of client.frames.splice(0)) {
      expect(schemas[frame.type].safeParse(frame).error?.message).toBeUndefined();
      expect(frame.error?.status).not.toBe(500);
    }
  });
  await fc.assert(property, RUNS);
  client.socket.close();
});

it('any path and query', async () => {
  const path = fc.constantFrom(
    '/',
    '/healthz',
    '/readyz',
    '/metrics',
    '/docs',
    '/docs/static/',
    '/openapi.json',
    '/ws/watch?channel=',
    '/localize?channel=',
  );
  const property = fc.asyncProperty(
    fc.constantFrom('get', 'post', 'put', 'head'),
    path,
    fc.stringMatching(/^[\w%&=/?.]{0,12}$/),
    async (method, start, rest) => {
      expect((await service.http[method](start + rest)).status).toBeLessThan(500);
    },
  );
  await fc.assert(property, RUNS);
});
