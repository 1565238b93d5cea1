import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { headlineOf } from '../../src/viewer/display/headline.ts';
import { adviceOn } from '../../src/viewer/scene/other-text.ts';
import { routeFor } from '../../src/viewer/scene/request-text.ts';

const example = (name) => readFileSync(new URL(`../../examples/${name}`, import.meta.url), 'utf8');
const SETTLED = { converged: true, iterations: 3 };
const targets = (statuses) => statuses.map((status) => ({ verdict: { status } }));

it.each([
  [['ok', 'ok'], 'Converged in 3 iterations', 'good'],
  [['poor_fit', 'poor_fit', 'poor_fit'], 'All 3 targets fit poorly', 'fault'],
  [['underdetermined'], 'The target is not located', 'fault'],
  [['ok', 'poor_fit', 'ok'], '1 of 3 targets fits poorly', 'caution'],
  [['ambiguous', 'ambiguous'], 'Both targets are ambiguous', 'caution'],
  [['ok', 'ambiguous', 'weak_geometry'], '2 of 3 targets are in doubt', 'caution'],
  [[], 'No target was found', 'caution'],
])('heads %j with "%s"', (statuses, text, tone) => {
  expect(headlineOf(SETTLED, targets(statuses))).toEqual({ text, tone });
});

it('heads a result by its declared targets, once the engine has settled', () => {
  const nodes = [...targets(['ok']), { verdict: { status: 'poor_fit' }, finding: { existence: 0.1 } }];
  expect(headlineOf(SETTLED, nodes).tone).toBe('good');
  expect(headlineOf({ ...SETTLED, converged: false }, nodes).text).toBe('Not settled after 3 iterations');
});

it('knows a table and a tracking request from a faulty request', () => {
  for (const table of [example('measurements.csv'), 'id;x\nr1;1,5', '# log\n\nid\tx\nr1\t2\n'])
    expect(adviceOn(table).detail).toContain('echofix solve');
  expect(adviceOn('{"scans": []}').detail).toContain('POST /track');
  expect(routeFor('{"scans": []}')).toBe('track');
  for (const other of [example('paper-scene.json'), '{"a": 1,\n"b": 2,', 'well, hello', 'null', '7', ''])
    expect(adviceOn(other)).toBeUndefined();
});
