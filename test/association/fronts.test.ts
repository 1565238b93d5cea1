// The route, the sockets, the command and /simulate.
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { unlabelledResultSchema } from '../../src/api/schemas/unlabelled.ts';
import { localizeUnlabelled, simulate } from '../../src/index.ts';
import { fromLocal } from '../../src/model/wgs84.ts';
import { ROOT } from '../support/commands.ts';
import { expectProblem, useService } from '../support/service.ts';
import { runSolve, scratchFolder } from '../support/tables.ts';
import { apart, RANGE_OF } from '../support/unlabelled-experiments.ts';

const EXAMPLE = JSON.parse(readFileSync(`${ROOT}/examples/unlabelled.json`, 'utf8'));
const untimed = (result) => ({ ...result, summary: { ...result.summary, solveMs: 0 } });
const expected = untimed(localizeUnlabelled(EXAMPLE));

describe('the service', () => {
  const service = useService();
  const post = (body, query = '') => service.http.post(`/localize/unlabelled${query}`).send(body);

  it("gives the library's result, and counts it", async () => {
    const { body } = await post(EXAMPLE).expect(200);
    expect(untimed(unlabelledResultSchema.parse(body))).toEqual(expected);
    expect(body.targets.map(({ measurements }) => measurements.length)).toEqual([5, 5, 4]);
    expect(await service.metric('echofix_targets_total{status="ok"}')).toBe(3);
  });

  it('solves the example of its OpenAPI document', async () => {
    const { schemas } = (await service.http.get('/openapi.json')).body.components;
    const { body } = await post(schemas.UnlabelledRequestInput.examples[0]).expect(200);
    expect(body).toMatchObject({ targets: [{ measurements: [0, 1, 3, 4] }], clutter: [2] });
  });

  it('still wants a target on /localize', async () => {
    const { body } = await service.http
      .post('/localize')
      .send({ ...EXAMPLE, detection: undefined })
      .expect(400);
    expect(body.errors[0]).toEqual({ pointer: '/measurements/0/target', detail: 'is required' });
  });

  it('answers a geodetic request as GeoJSON, and no other', async () => {
    const onEarth = (east, north) => fromLocal({ lat: 52, lon: 4, alt: 0 }, east, north);
    const geodetic = {
      ...EXAMPLE,
      receivers: EXAMPLE.receivers.map((one) => ({ ...one, position: onEarth(...one.position) })),
      transmitters: [{ id: 'tx', position: onEarth(0, 0) }],
      altitude: { mean: 0, sigma: 5 },
      region: {},
    };
    const { text } = await post(geodetic).accept('application/geo+json').expect(200);
    const { features, clutter } = JSON.parse(text);
    expect(features[0].properties.existence).toBeGreaterThan(0.9);
    expect(clutter).toEqual(expected.clutter);
    expectProblem(await post(EXAMPLE).accept('application/geo+json'), 406, 'Cartesian');
  });

  it("streams a socket's own solve, and a watched one", async () => {
    const [client, watcher] = await Promise.all(
      ['/ws/localize', '/ws/watch?channel=radar'].map((path) => service.connect(path)),
    );
    client.send({ type: 'solve', id: 1, request: EXAMPLE });
    await post(EXAMPLE, '?channel=radar').expect(200);
    for (const { frames, waitFor, socket } of [client, watcher]) {
      const { result } = await waitFor(({ type }) => type === 'result');
      expect(untimed(result)).toEqual(expected);
      const iterations = frames.slice(0, -1);
      expect(iterations.map(({ iteration }) => iteration)).toEqual([
        ...Array(result.summary.iterations + 1).keys(),
      ]);
      expect(iterations.at(-1).targets).toMatchObject(result.targets.map(({ id, mean }) => ({ id, mean })));
      socket.close();
    }
  });
});

describe('the command', () => {
  const files = {
    'sensors.csv': [
      'id,x,y,sigma',
      ...EXAMPLE.receivers.map(({ id, position }) => `${id},${position},15`),
    ].join('\n'),
    'ranges.csv': [
      'receiver,range',
      ...EXAMPLE.measurements.map(({ receiver, range }) => `${receiver},${range}`),
    ].join('\n'),
  };
  const TABLES = '--sensors sensors.csv --measurements ranges.csv --range-sigma 10';
  const REGION = '--region x=-5000:5000 --region y=-5000:5000';

  it('solves JSON, and tables that have no target column', async () => {
    expect(untimed(JSON.parse((await runSolve('a.json', { 'a.json': EXAMPLE })).stdout))).toEqual(expected);
    const { stdout, told } = await runSolve(`${TABLES} ${REGION} --range-kind bistatic`, files);
    expect(untimed(JSON.parse(stdout))).toEqual(expected);
    expect(told).toEqual([expect.stringContaining('taken as unlabelled')]);
  });

  it('shows existence in its tables, and the targets beside the residuals', async () => {
    const folder = scratchFolder();
    const csv = await runSolve(`${TABLES} ${REGION} --format csv --save-residuals out.csv`, files, folder);
    expect(+parse(csv.stdout, { columns: true })[2].existence).toBe(expected.targets[2].existence);
    const rows = parse(readFileSync(`${folder}/out.csv`), { columns: true });
    const idOf = (index) =>
      expected.targets.find(({ measurements }) => measurements.includes(index))?.id ?? '';
    expect(rows.map(({ target }) => target)).toEqual(EXAMPLE.measurements.map((_, index) => idOf(index)));
    expect((await runSolve(`${TABLES} ${REGION} --format table`, files)).stdout).toMatch(
      /existence.*\n.*u1 +ok +1\.00 +5/,
    );
  });

  it('takes an empty target cell as unlabelled only when asked', async () => {
    const ranges = files['ranges.csv'].replace('receiver,', 'target,receiver,').replaceAll('\nr', '\n,r');
    const mixed = { ...files, 'ranges.csv': `${ranges}\nknown,r1,9000\nknown,r2,9000` };
    expect((await runSolve(`${TABLES} ${REGION}`, mixed)).error).toContain('is empty');
    const { targets } = JSON.parse((await runSolve(`${TABLES} ${REGION} --unlabelled`, mixed)).stdout);
    expect(targets.map(({ id }) => id)).toEqual(['known', 'u1', 'u2', 'u3']);
  });

  it.each([
    ['', 'or give --region'],
    ['--unlabelled', 'need a `region`'],
    [`${REGION} --detection-probability 90`, '--detection-probability must be at most 1'],
  ])('refuses "%s"', async (flags, words) => {
    expect((await runSolve(`${TABLES} ${flags}`, files)).error).toContain(words);
  });
});

describe('/simulate', () => {
  const scene = {
    receivers: EXAMPLE.receivers,
    targets: [
      [1500, 2000],
      [-3500, 800],
      [2500, -2600],
    ].map((position, id) => ({ id, position })),
    rangeSigma: 10,
    region: EXAMPLE.region,
    detection: { probability: 0.8, clutterPerLink: 3 },
  };

  it('misses and invents as often as asked, and gives the truth of every measurement', () => {
    const draws = Array.from({ length: 100 }, (_, seed) => simulate({ ...scene, seed }));
    const sources = draws.flatMap(({ truth }) => truth.measurements);
    expect(sources.filter((id) => id !== null).length / (100 * 15)).toBeCloseTo(0.8, 1);
    expect(Math.abs(sources.filter((id) => id === null).length / (100 * 5) - 3)).toBeLessThan(0.25);
    expect(new Set(draws.map(({ truth }) => truth.measurements[0])).size).toBe(4);
    for (const { request, truth } of draws) {
      expect(request.targets).toBeUndefined();
      request.measurements.forEach((measurement, index) => {
        expect(Object.keys(measurement)).toEqual(['receiver', 'range']);
        if (truth.measurements[index] === null) return;
        const { position } = scene.receivers.find(({ id }) => id === measurement.receiver);
        const range = RANGE_OF.bistatic(scene.targets[truth.measurements[index]].position, [0, 0], position);
        expect(Math.abs(measurement.range - range)).toBeLessThan(50);
      });
    }
  });

  it('keeps the labelled, hears only the listed links, and makes a request that can be solved', () => {
    const links = ['r1', 'r2', 'r3', 'r4'].map((receiver) => ({ receiver }));
    const detection = { probability: 1, clutterPerLink: 1, links };
    const { request, truth } = simulate({ ...scene, detection, labelled: [1] });
    expect(request.measurements.filter(({ receiver }) => receiver === 'r5')).toMatchObject([{ target: 1 }]);
    const declared = localizeUnlabelled(request).targets.filter(({ existence }) => existence > 0.5);
    expect(declared.length).toBe(3);
    for (const { mean, measurements } of declared)
      expect(apart(mean, truth.targets[truth.measurements[measurements[0]]].position)).toBeLessThan(100);
  });

  it.each([
    [{ region: undefined }, '/region is required'],
    [{ labelled: ['nobody'] }, '/labelled/0 is "nobody"'],
    [{ labelled: [0], detection: undefined }, '/labelled has a meaning only'],
    [{ detection: { clutterPerLink: 1e6 } }, 'MAX_MEASUREMENTS'],
  ])('refuses %j', (changes, words) => {
    expect(() => simulate({ ...scene, ...changes })).toThrow(words);
  });
});
