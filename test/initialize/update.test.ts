// A start that is brought up to date after some measurements have changed, against one found afresh.
import { afterEach, expect, it, vi } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/api/limits.ts';
import { planJob } from '../../src/api/localize.ts';
import { findStart, updateStart } from '../../src/initialize/start.ts';
import { kernelFor } from '../../src/kernels/solver-kernel.ts';
import { Random } from '../../src/math/random.ts';
import { buildProblem } from '../../src/model/build-problem.ts';
import { Linearisation } from '../../src/model/linearisation.ts';
import { withoutRows } from '../../src/model/measurement-table.ts';
import { ringScene } from '../support/scenes.ts';

afterEach(() => vi.unstubAllGlobals());

const RECEIVERS = 6;
const plain = (start) => Object.values(start).map((values) => [...values]);

it.each([
  ['in the kernel', {}, true],
  ['with a region', { region: { min: [null, null, -2000] } }, true],
  ['in the general code', {}, false],
])('gives the same start, and locates only the targets that changed, %s', (_, extra, hasKernel) => {
  if (!hasKernel) vi.stubGlobal('WebAssembly', undefined);
  const { request } = ringScene(new Random(5), 8, RECEIVERS, { dim: 3, kind: 'excess' });
  const { problem } = planJob({ ...request, ...extra }, DEFAULT_LIMITS).scene;
  const earlier = { measurements: problem.measurements, start: findStart(new Linearisation(problem)) };

  // Target 1 loses a range, and target 3 too many for a point. Target 5 has other noise, and target 6 another range.
  const lost = [RECEIVERS + 2, ...[3, 0, 2, 1].map((row) => 3 * RECEIVERS + row)];
  const measurements = withoutRows(problem.measurements, lost);
  measurements.sigmaMetres[measurements.target.indexOf(5)] *= 9;
  measurements.rangeMetres[measurements.target.lastIndexOf(6)] += 4;
  const rows = new Linearisation(buildProblem(problem, measurements));
  expect(rows.problem.redundancy[3]).toBeLessThan(0);
  expect(plain(updateStart(rows, kernelFor(rows), earlier))).toEqual(plain(findStart(rows)));

  earlier.start.chiSquare.fill(-1);
  const kept = [...updateStart(rows, kernelFor(rows), earlier).chiSquare].map((value) => value === -1);
  expect(kept).toEqual([true, false, true, false, true, false, false, true]);
});
