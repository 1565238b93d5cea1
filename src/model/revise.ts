// Copies of a problem with some parts changed. Each is written out as in `build-problem.ts`. A spread would give it
// another hidden class, and V8 would then slow every function that takes a problem, for all later requests too.
import { asGrouped } from './measurement-table.ts';
import type { Problem } from './problem.ts';

export function reviseProblem(problem: Problem, changes: Partial<Problem>): Problem {
  const from = { ...problem, ...changes };
  return {
    dim: from.dim,
    block: from.block,
    positionBlock: from.positionBlock,
    frame: from.frame,
    region: from.region,
    sensors: from.sensors,
    targets: from.targets,
    measurements: from.measurements,
    cluster: from.cluster,
    apertures: from.apertures,
    site: from.site,
    priorInformation: from.priorInformation,
    altitudeWeight: from.altitudeWeight,
    redundancy: from.redundancy,
    reachMetres: from.reachMetres,
    excluded: from.excluded,
    errorSharing: from.errorSharing,
  };
}

/** The same problem with other noise. */
export function reweighProblem(
  problem: Problem,
  weight: Float64Array,
  sigmaMetres = problem.measurements.sigmaMetres,
): Problem {
  const { measurements } = problem;
  return reviseProblem(problem, { measurements: asGrouped(measurements, measurements, weight, sigmaMetres) });
}
