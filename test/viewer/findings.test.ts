// Targets found among unlabelled ranges, as the viewer names and follows them.
import { expect, it } from 'vitest';
import { localizeUnlabelled, simulate } from '../../src/index.ts';
import { byLink, detectionsOf } from '../../src/viewer/display/detections.ts';
import { matchToTruth } from '../../src/viewer/display/findings.ts';
import { named } from '../../src/viewer/display/nodes.ts';
import { rangesOf } from '../../src/viewer/display/ranges.ts';
import { Run } from '../../src/viewer/display/run.ts';
import { extendTrails } from '../../src/viewer/display/trails.ts';
import { statusOf } from '../../src/viewer/display/words.ts';
import { lookOf } from '../../src/viewer/plot/marks.ts';
import { PRESETS } from '../../src/viewer/scene/presets.ts';
import { routeFor } from '../../src/viewer/scene/request-text.ts';
import { describeDraw, truthOf } from '../../src/viewer/scene/scene.ts';
import { apart } from '../support/scenes.ts';

const found = (id, x, existence) => ({
  ...named('target', id),
  belief: { at: [x, 0, 0] },
  verdict: { status: 'ok' },
  finding: { existence, indices: [], resultId: id },
});
const real = (id, at) => ({ ...named('target', id), at, reachMetres: 150 });

it('matches targets to the truth one to one, and names the missed and the ghosts', () => {
  const nodes = matchToTruth(
    [
      found('u1', 60, 1),
      found('u2', 20, 0.9),
      found('u3', 2000, 0.8),
      found('u4', 1, 0.3),
      found('u5', 900, 0.2),
    ],
    [0, 1000, 3000].map((x, index) => real(`t${index + 1}`, [x, 0, 0])),
  );
  expect(nodes.map((node) => [node.id, node.finding.resultId, statusOf(node), lookOf(node).mark])).toEqual([
    ['t1', 'u2', 'OK', 'ok'],
    ['t2', 'u5', 'Doubtful', 'ok'],
    ['t3', undefined, 'Missed', 'missed'],
    ['g1', 'u1', 'Ghost', 'ghost'],
    ['g2', 'u3', 'Ghost', 'ghost'],
    ['g3', 'u4', 'Doubtful', 'ok'],
  ]);
  expect(lookOf(nodes[1]).opacity).toBeLessThan(lookOf(nodes[0]).opacity / 2);
});

it('finds every target of the clutter preset, under its true name in each frame and with its own ranges', () => {
  const { scene } = PRESETS.find(({ name }) => name === 'clutter');
  const { request, truth: drawn } = simulate(describeDraw(scene));
  const truth = truthOf(scene);
  const trueTargets = scene.targets.map(({ id }) => real(id, truth.get(`target:${id}`)));
  const run = new Run({ request, truth, trueTargets });
  const onIteration = (frame) => run.receive({ type: 'iteration', ...frame }, '');
  const result = localizeUnlabelled(request, { onIteration });
  run.receive({ type: 'result', result }, '');
  for (const { key, at } of trueTargets)
    expect(apart(run.nodesAt(0.5).find((node) => node.key === key).belief.at, at)).toBeLessThan(150);
  expect(run.snapshots[0].errorMetres).toBeLessThan(150);

  const sources = drawn.measurements.map((id) => (id ? `target:${id}` : undefined));
  const ranges = rangesOf(request, run, [...request.measurements.keys()]);
  const detections = detectionsOf(ranges, run.latestNodes, sources);
  expect(detections.flatMap(({ target }, index) => (target ? [] : index))).toEqual(result.clutter);
  expect(detections.filter(({ isMistaken }) => isMistaken).length).toBeLessThan(detections.length / 5);
  expect(byLink(detections, run.latestNodes).map(([{ range }]) => range.linkName)).toEqual(
    scene.receivers.map(({ id }) => id),
  );
});

it('joins up the trail of a named target only, and leaves none for a doubtful one', () => {
  const trails = extendTrails(new Map(), [found('KL123', 0, 1), found('u1', 9, 1), found('u2', 5, 0.2)]);
  expect([...trails].map(([key, { isOneTarget }]) => [key, isOneTarget])).toEqual([
    ['target:KL123', true],
    ['target:u1', false],
  ]);
});

it.each([
  ['{"detection": {}, "measurements": []}', 'localize/unlabelled'],
  ['{"measurements": [{}]}', 'localize/unlabelled'],
  ['{"region": {}, "measurements": [{"target": 0}, {}]}', 'localize/unlabelled'],
  ['{"measurements": [{"target": 0}, null]}', 'localize'],
  ['{"region": {}, "measurements": [{"target": 0}]}', 'localize'],
  ['{"measurements": 7}', 'localize'],
  ['null', 'localize'],
  ['{', 'localize'],
])('sends %s to /%s', (text, route) => {
  expect(routeFor(text)).toBe(route);
});
