import { describe, expect, it } from 'vitest';
import { ENGINES as SERVICE_ENGINES } from '../../src/engines/index.ts';
import { bound, localize, simulate } from '../../src/index.ts';
import { named } from '../../src/viewer/display/nodes.ts';
import { ENGINES } from '../../src/viewer/scene/engines.ts';
import { PRESETS } from '../../src/viewer/scene/presets.ts';
import {
  decodeFile,
  findField,
  findSyntaxError,
  resultTextOf,
  withEngine,
  writeRequest,
} from '../../src/viewer/scene/request-text.ts';
import { addSite, describeDraw, describeScene, moveSite, removeSite } from '../../src/viewer/scene/scene.ts';
import { latestOnly } from '../../src/viewer/state/latest.ts';
import { paperRequest } from '../support/requests.ts';
import { apart } from '../support/scenes.ts';

const sceneOf = (name) => PRESETS.find((preset) => preset.name === name).scene;
const solve = (scene, fields) => localize({ ...simulate(describeDraw(scene)).request, ...fields });

it("offers the service's engines, each with its own options", () => {
  const optionsBy = (engines, list) =>
    Object.entries(engines).map(([name, engine]) => [name, list(engine).toSorted()]);
  expect(optionsBy(ENGINES, ({ options }) => options)).toEqual(
    optionsBy(SERVICE_ENGINES, ({ specialOptions }) => ['maxIterations', 'tolerance', ...specialOptions]),
  );
});

describe('a preset shows what it says:', () => {
  it.each(['paper', 'calibration', '3d', 'aircraft', 'gunshot', 'planning'])('%s has no warning', (name) => {
    expect(solve(sceneOf(name)).warnings).toEqual([]);
  });

  it('mirror has two likely solutions', () => {
    expect(solve(sceneOf('mirror')).targets[0].alternatives[0].probability).toBeGreaterThan(0.2);
  });

  it('aircraft have mirror images underground, but for the region', () => {
    for (const { mean, alternatives } of solve(sceneOf('aircraft'), { region: undefined }).targets)
      expect(mean.alt * alternatives[0].mean.alt).toBeLessThan(0);
  });

  it('outliers do great harm, unless the solve is robust', () => {
    const scene = sceneOf('outliers');
    const worstMetres = (noise) =>
      Math.max(
        ...solve(scene, { noise }).targets.map(({ mean }, index) =>
          apart(mean, scene.targets[index].position),
        ),
      );
    expect(worstMetres('gaussian')).toBeGreaterThan(5 * worstMetres('robust'));
  });

  it('calibration pins each receiver to a sliver', () => {
    const scene = sceneOf('calibration');
    for (const { ellipse } of solve(scene).receivers)
      expect(ellipse.semiMinor).toBeLessThan(scene.receiverSigmaMetres / 4);
  });

  it('3d fixes the height of a low target poorly, until it is raised', () => {
    const scene = sceneOf('3d');
    const heightVariances = (of) =>
      bound(describeScene(of)).targets.map(({ covariance }) => covariance[2][2]);
    const [low, overhead] = heightVariances(scene);
    expect(low).toBeGreaterThan(10 * overhead);
    expect(heightVariances(moveSite(scene, named('target', 't1'), [-150, -20, 90]))[0]).toBeLessThan(low / 3);
  });
});

it('adds sites under new ids, and keeps the last of a kind', () => {
  const { scene, added } = addSite(removeSite(sceneOf('3d'), named('target', 't1')), 'target');
  expect(added.key).toBe('target:t4');
  expect(solve(scene).targets.map(({ id }) => id)).toEqual(['t2', 't3', 't4']);
  expect(removeSite(scene, named('transmitter', 'tx'))).toBe(scene);
});

it('adds an aircraft at the altitude of the last', () => {
  const { targets } = addSite(sceneOf('aircraft'), 'target').scene;
  expect(targets.at(-1).position.alt).toBe(targets.at(-2).position.alt);
});

describe("a request's text", () => {
  const clean = '{\n"id": "é🛰"\n}';
  const windows = clean.replaceAll('\n', '\r\n');

  it.each(['', '\ufeff'])('is read from UTF-8 and UTF-16, with the mark %j', (mark) => {
    const wide = () => Buffer.from(mark + windows, 'utf16le');
    for (const bytes of [Buffer.from(mark + windows), wide(), wide().swap16()])
      expect(decodeFile(bytes)).toBe(clean);
  });

  it('is refused in a legacy code page or UTF-32, and never garbled', () => {
    expect(decodeFile(Buffer.from('"é"', 'latin1'))).toBeUndefined();
    expect(decodeFile(Buffer.from([0xff, 0xfe, 0, 0, 0x31, 0, 0, 0]))).toBeUndefined();
  });

  it.each([
    ['{\n  "a": 1,\n}', 'property name expected at line 3, column 1'],
    ['{} // note', 'invalid comment token at line 1, column 4'],
    ['{}, "id": 9', 'end of file expected at line 1, column 3'],
    ['', 'value expected at line 1, column 1'],
  ])('%j is not JSON', (text, words) => {
    expect(findSyntaxError(text).detail).toContain(words);
  });

  it.each([
    ['/list/1/a~1b', '"a/b": 2'],
    ['/list/0/missing', '{"0": 1}'],
    ['/list/0/0', '"0": 1'],
  ])('has the field %s', (pointer, expected) => {
    const text = '{"list": [{"0": 1}, {"a/b": 2}]}';
    const { offset, length } = findField(text, pointer);
    expect(text.slice(offset, offset + length)).toBe(expected);
  });

  it('changes engine, and nothing else', () => {
    const text = '{"meta": 12345678901234567890, "include": ["residuals"], "engine": {"name": "tse"}}';
    const particle = withEngine(text, { name: 'particle' });
    expect(JSON.parse(particle).include).toEqual(['residuals', 'particles']);
    expect(withEngine(particle, { name: 'tse' }).replace(/\s/g, '')).toBe(text.replace(/\s/g, ''));
  });

  it('is written and cut from a frame without loss', () => {
    expect(JSON.parse(writeRequest({ ...paperRequest(), include: undefined }))).toEqual(paperRequest());
    expect(resultTextOf('{"type":"result","result":{"meta":12345678901234567890},"id":1}')).toBe(
      '{\n  "meta": 12345678901234567890\n}\n',
    );
  });
});

it('runs a job once more however often it was asked for meanwhile', async () => {
  const finishers = [];
  const ask = latestOnly(() => new Promise((resolve) => finishers.push(resolve)));
  for (let times = 0; times < 5; times++) ask();
  for (const expected of [1, 2, 2]) {
    expect(finishers).toHaveLength(expected);
    finishers.at(-1)();
    await new Promise(setImmediate);
  }
});
