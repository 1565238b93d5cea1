import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { boundResultSchema } from '../../src/api/schemas/bound.ts';
import { boundMapResultSchema } from '../../src/api/schemas/bound-map.ts';
import { simulationSchema } from '../../src/api/schemas/simulate.ts';
import { bound, boundMap, localize, simulate } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { ECHOFIX, run } from '../support/commands.ts';
import { DenseProblem, relativeDifference } from '../support/reference.ts';
import { apart, randomScene, times } from '../support/scenes.ts';
import { useService } from '../support/service.ts';

const FILE = 'examples/paper-truth.json';
const paper = JSON.parse(readFileSync(new URL(`../../${FILE}`, import.meta.url), 'utf8'));
const { targets: paperTargets, ...paperLayout } = paper;
const onALine = {
  receivers: [-50, 40, 100].map((x, id) => ({ id, position: [x, 0], sigma: 1 })),
  rangeSigma: 1,
};

describe('bound', () => {
  it("gives the traces of the paper's scene", () => {
    const { targets } = boundResultSchema.parse(bound(paper));
    expect(targets.map(({ rmse }) => rmse ** 2)).toEqual(
      [3.7208, 3.3305, 6.5686].map((trace) => expect.closeTo(trace, 4)),
    );
  });

  it('equals a dense inverse on random 2-D and 3-D layouts', () => {
    const random = new Random(71);
    for (let trial = 0; trial < 100; trial++) {
      const { request, truth } = randomScene(random);
      for (const list of Object.keys(truth))
        request[list].forEach((node, i) => (node.position = truth[list][i]));
      if (trial % 3 === 0) request.targets[0].sigma = 5 * request.rangeSigma;
      const dense = new DenseProblem(request, truth).beliefs();
      const result = bound(request);
      for (const list of Object.keys(truth)) {
        result[list].forEach(({ covariance, rmse }, i) => {
          if (dense[list][i].covariance[0][0] === 0) expect(rmse).toBe(0);
          else expect(relativeDifference(covariance, dense[list][i].covariance)).toBeLessThan(1e-6);
        });
      }
    }
  });

  it('names a singular and an underdetermined target, and bounds the rest', () => {
    const targets = [
      [20, 30],
      [170, 0],
      [5, 5],
    ].map((position, id) => ({ id: `t${id}`, position }));
    const measurements = [0, 1, 2].flatMap((receiver) =>
      ['t0', 't1'].map((target) => ({ target, receiver })),
    );
    const result = bound({
      ...onALine,
      targets,
      measurements: [...measurements, { target: 't2', receiver: 0 }],
    });
    expect(result.targets.slice(1)).toEqual([
      { id: 't1', status: 'singular', covariance: null, rmse: null },
      { id: 't2', status: 'underdetermined', covariance: null, rmse: null },
    ]);
    expect(result.warnings).toMatchObject([
      { code: 'underdetermined', ids: ['t2'] },
      { code: 'singular', ids: ['t1'] },
    ]);
    expect(result.targets[0].rmse).toBeLessThan(
      bound({ ...onALine, targets: targets.slice(0, 1) }).targets[0].rmse,
    );
  });
});

describe('boundMap', () => {
  const transmitters = times(7, (id) => ({
    id,
    position: [30 * id, -20 - id * id, 5 * id],
    ...(id === 0 && { sigma: 2 }),
  }));
  const exact = paper.receivers.map(({ id, position }, i) => ({ id, position: [...position, 7 * i] }));

  it.each([
    ['2-D', paperLayout, {}],
    [
      '3-D, with many links on one uncertain sensor',
      { receivers: exact, transmitters, rangeSigma: 2, rangeKind: 'excess' },
      { z: 60 },
    ],
  ])('is the bound of a lone target at each point: %s', (_, layout, height) => {
    const { x, y, rmse } = boundMapResultSchema.parse(
      boundMap({ ...layout, grid: { min: [-20, 5], max: [100, 65], size: [4, 3], ...height } }),
    );
    expect([x, y]).toEqual([
      [-20, 20, 60, 100],
      [5, 35, 65],
    ]);
    const alone = (position) => bound({ ...layout, targets: [{ id: 't', position }] }).targets[0].rmse;
    expect(
      relativeDifference(
        rmse,
        y.map((north) => x.map((east) => alone([east, north, ...Object.values(height)]))),
      ),
    ).toBeLessThan(1e-9);
  });

  it('frames the sensors by default, and has null where there is no bound', () => {
    const { x, y, rmse } = boundMap({ ...onALine, grid: { size: [5, 3] } });
    expect([x[0], x[4], y[0], y[2]]).toEqual([-125, 175, -150, 150]);
    expect(rmse.map((row) => row.every((value) => value === null))).toEqual([false, true, false]);
  });
});

describe('simulate', () => {
  it('gives a request for localize that does not give the targets away', () => {
    const { request, truth } = simulationSchema.parse(simulate({ ...paper, seed: 1, meta: 'kept' }));
    expect(request.targets).toEqual([{ id: 't1' }, { id: 't2' }, { id: 't3' }]);
    expect(truth).toMatchObject({ targets: paperTargets, transmitters: [{ id: 'tx', position: [0, 0] }] });
    expect(localize(request)).toMatchObject({ meta: 'kept', warnings: [] });
    expect(simulate({ ...paper, seed: 1, meta: 'kept' }).request).toEqual(request);
    expect(simulate({ ...paper, seed: 2 }).request.measurements).not.toEqual(request.measurements);
  });

  it('draws the stated noise about the true ranges, and the priors about the true positions', () => {
    const covariance = [
      [4, -3],
      [-3, 9],
    ];
    const scene = {
      receivers: [{ id: 'r', position: [6, 0], covariance }],
      targets: [{ id: 't', position: [3, 4], sigma: [2, 0] }],
      measurements: [{ target: 't', receiver: 'r', kind: 'excess', toa: 1, toaSigma: 0.25 }],
      propagationSpeed: 2,
    };
    const errors = times(30_000, (seed) => {
      const { receivers, targets, measurements } = simulate({ ...scene, seed }).request;
      expect([targets[0].position[1], measurements[0].toa]).toEqual([4, undefined]);
      return [
        receivers[0].position[0] - 6,
        receivers[0].position[1],
        targets[0].position[0] - 3,
        4 * (measurements[0].range - 4),
      ];
    });
    const moments = times(4, (i) =>
      times(4, (j) => errors.reduce((sum, error) => sum + error[i] * error[j], 0) / errors.length),
    );
    expect(
      relativeDifference(moments, [
        [4, -3, 0, 0],
        [-3, 9, 0, 0],
        [0, 0, 4, 0],
        [0, 0, 0, 4],
      ]),
    ).toBeLessThan(0.04);
  });
});

describe('by route and by command', () => {
  const service = useService();

  it.each([
    ['/bound', ['bound'], paper, bound],
    ['/bound/map', ['bound', '--map'], paperLayout, boundMap],
    ['/simulate', ['simulate'], { ...paper, seed: 9 }, simulate],
  ])("%s gives the library's answer", async (path, command, request, library) => {
    await service.http.post(path).send(request).expect(200, library(request));
    const { stdout } = await run([...ECHOFIX, ...command, '-'], { input: JSON.stringify(request) });
    expect(JSON.parse(stdout)).toEqual(library(request));
  });

  it('pipes a simulation into a solve', async () => {
    const drawn = await run([...ECHOFIX, 'simulate', FILE, '--seed', '4', '--request-only']);
    expect(JSON.parse(drawn.stdout)).toEqual(simulate({ ...paper, seed: 4 }).request);
    const { targets } = JSON.parse((await run([...ECHOFIX, 'solve', '-'], { input: drawn.stdout })).stdout);
    expect(apart(targets[0].mean, [30, 40])).toBeLessThan(6);
  });

  const many = (count) => times(count, (id) => ({ id, position: [id, 1] }));

  it.each([
    [400, '/targets/0/position', '/bound', { ...paper, targets: [{ id: 't' }] }],
    [400, '/rangeSigma', '/bound', { ...paper, rangeSigma: undefined }],
    [
      400,
      '/measurements/0/target',
      '/simulate',
      { ...paper, measurements: [{ target: 'nobody', receiver: 'r1' }] },
    ],
    [400, '/receivers/0', '/bound', { ...paper, rangeSigma: 1e-8 }],
    [400, '/grid/z', '/bound/map', { ...paperLayout, grid: { z: 1 } }],
    [400, '/grid/max', '/bound/map', { ...paperLayout, grid: { min: [0, 0], max: [5, 0] } }],
    [413, '/grid/size', '/bound/map', { ...paperLayout, grid: { size: [1e6, 1e6] } }],
    [413, '/targets', '/simulate', { receivers: many(1000), targets: many(1000), rangeSigma: 1 }],
  ])('answers %i for %s on %s', async (status, pointer, path, request) => {
    expect((await service.http.post(path).send(request).expect(status)).body.errors[0].pointer).toBe(pointer);
  });
});
