// The labelled problem that an association makes: the targets that were named, then those that were found.
import { floats, integers } from '../math/arrays.ts';
import { buildProblem } from '../model/build-problem.ts';
import { blankMeasurements, copyMeasurement } from '../model/measurement-table.ts';
import { HINT, type Problem, type Targets } from '../model/problem.ts';
import { reviseProblem } from '../model/revise.ts';
import type { Found, Unlabelled } from './scan.ts';
import { ACTIVE_EXISTENCE } from './thresholds.ts';

export interface Joint {
  readonly problem: Problem;
  /** For each target, the request's indices of its measurements. The problem numbers them in this order. */
  readonly measurements: number[][];
}

export function joinTargets({ problem, placeholder, scan }: Unlabelled, found: readonly Found[]): Joint {
  const { measurements: rows } = problem;
  const named = [...problem.targets.given.keys()].toSpliced(placeholder, 1);
  const measurements = [
    ...named.map((target) => Array.from(rows.source.subarray(rows.first[target], rows.first[target + 1]))),
    ...found.map(({ detections }) => detections.map((detection) => scan.measurement[detection])),
  ];
  const rowOf = integers(rows.count);
  rows.source.forEach((measurement, row) => (rowOf[measurement] = row));
  const kept = blankMeasurements(measurements.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  measurements.forEach((indices, target) => {
    for (const index of indices) {
      copyMeasurement(rows, rowOf[index], kept, at);
      kept.target[at++] = target;
    }
  });
  const targets = pickTargets(problem.targets, [...named, ...found.map(() => placeholder)]);
  const excluded: number[] = [];
  found.forEach(({ point, existence }, index) => {
    const target = named.length + index;
    targets.given[target] = HINT;
    targets.position.set(point, 3 * target);
    if (existence < ACTIVE_EXISTENCE) excluded.push(target);
  });
  return { problem: reviseProblem(buildProblem({ ...problem, targets }, kept), { excluded }), measurements };
}

function pickTargets({ given, position, covariance, altitudes }: Targets, picks: readonly number[]): Targets {
  const gather = (values: Float64Array, size: number): Float64Array =>
    floats(size * picks.length).map((_, i) => values[size * picks[Math.floor(i / size)] + (i % size)]);
  return {
    count: picks.length,
    given: Int32Array.from(picks, (pick) => given[pick]),
    position: gather(position, 3),
    covariance: gather(covariance, 6),
    altitudes: altitudes && {
      meanMetres: gather(altitudes.meanMetres, 1),
      sigmaMetres: gather(altitudes.sigmaMetres, 1),
    },
  };
}
