// Unlabelled detections at several instants. Each instant is associated on its own, with the sensors as stated.
// Then the targets of all instants are solved together, so that the sensors and the summary are the whole run's.
import type { Limits } from '../../api/limits.ts';
import { type Job, planJob, planScene, runJob } from '../../api/localize.ts';
import { findMisses } from '../../api/request/misses.ts';
import { warnOfMisses } from '../../api/result/missed-ranges.ts';
import { noResidual } from '../../api/result/residuals.ts';
import type { Position } from '../../api/schemas/position.ts';
import type { Warning } from '../../api/schemas/result.ts';
import type { AnyUnlabelledRequest, UnlabelledResult } from '../../api/schemas/unlabelled.ts';
import { planUnlabelled, runUnlabelled } from '../../api/unlabelled.ts';
import { ACTIVE_EXISTENCE } from '../../association/thresholds.ts';
import { reviseProblem } from '../../model/revise.ts';
import type { Timing } from '../output/timings.ts';
import { idAt, type Instant } from './timed.ts';

type Result = UnlabelledResult<Position>;

const ASSOCIATION_CODES: readonly Warning['code'][] = ['too_few_links', 'crowded', 'excess_clutter'];
/** With no ids, these too are about the detections and not about a solve. */
const DETECTION_CODES: readonly Warning['code'][] = ['outside_region', 'range_below_baseline'];

export function requestAt(request: AnyUnlabelledRequest, { indices }: Instant): AnyUnlabelledRequest {
  const measurements = indices.map((index) => request.measurements[index]);
  const named = new Set(measurements.map(({ target }) => target));
  return { ...request, targets: request.targets?.filter(({ id }) => named.has(String(id))), measurements };
}

/** `request` has been checked. */
export function solveLooks(
  request: AnyUnlabelledRequest,
  instants: readonly Instant[],
  limits: Limits,
): { result: Result; timings: Map<string, Timing> } {
  const beganMs = performance.now();
  const looks = instants.map((instant) => {
    const own = { ...requestAt(request, instant), include: undefined, engine: undefined };
    return { ...instant, ...runUnlabelled(planUnlabelled(own, limits), {}) };
  });
  const found = looks.flatMap(({ time, indices, targets }) =>
    targets.map(({ id, mean, existence, measurements }) => {
      const own = measurements.map((index) => indices[index]);
      const label = indices.some((index) => request.measurements[index].target === id) ? id : undefined;
      const known =
        label === undefined
          ? { position: mean ?? undefined }
          : request.targets?.find((target) => String(target.id) === id);
      return {
        target: { ...known, id: idAt(id, time) },
        timing: { time, ...(label !== undefined && { label }) },
        existence,
        own,
      };
    }),
  );
  const used = found.flatMap(({ own }) => own);
  const job = planJob(
    {
      ...request,
      detection: null,
      targets: found.map(({ target }) => target),
      measurements: found.flatMap(({ target, own }) =>
        own.map((index) => ({ ...request.measurements[index], target: target.id })),
      ),
    },
    limits,
  );
  const excluded = [...found.keys()].filter((index) => found[index].existence < ACTIVE_EXISTENCE);
  const { targets, residuals, ...solved } = runJob(withExcluded(job, excluded), {});

  const placeOf = new Map(used.map((index, place) => [index, place]));
  const associations = looks.map(({ summary }) => summary.association);
  const result: Result = {
    targets: targets.map((target, index) => ({
      ...target,
      existence: found[index].existence,
      measurements: found[index].own,
    })),
    clutter: looks
      .flatMap(({ indices, clutter }) => clutter.map((index) => indices[index]))
      .sort((a, b) => a - b),
    ...solved,
    summary: {
      ...solved.summary,
      solveMs: performance.now() - beganMs,
      association: {
        rounds: associations.reduce((most, { rounds }) => Math.max(most, rounds), 0),
        candidates: associations.reduce((sum, { candidates }) => sum + candidates, 0),
        expectedTargets: associations.reduce((sum, { expectedTargets }) => sum + expectedTargets, 0),
      },
    },
    warnings: [
      ...gatherWarnings(looks).filter(({ code }) => solved.warnings.every((other) => other.code !== code)),
      ...solved.warnings,
      ...countMisses(request, instants),
    ],
    ...(residuals && {
      residuals: request.measurements.map((_, index) => residuals[placeOf.get(index) ?? -1] ?? noResidual()),
    }),
  };
  return { result, timings: new Map(found.map(({ target, timing }) => [target.id, timing])) };
}

function countMisses({ measurements }: AnyUnlabelledRequest, instants: readonly Instant[]): Warning[] {
  const checked = measurements.map(({ range, toa }) => ({ range: range ?? undefined, toa }));
  const misses = findMisses({ measurements }, checked);
  const named = [...measurements];
  for (const { time, indices } of instants) {
    for (const index of indices) {
      const { target } = measurements[index];
      if (target !== undefined) named[index] = { ...named[index], target: idAt(String(target), time) };
    }
  }
  return misses ? [warnOfMisses(misses, named)] : [];
}

/** A doubtful target is located, but has no say in where the sensors are. */
function withExcluded({ scene, limits }: Job, excluded: number[]): Job {
  return planScene({ ...scene, problem: reviseProblem(scene.problem, { excluded }) }, limits);
}

/** The association's warnings, each once, with how many instants it concerns. */
function gatherWarnings(looks: readonly (Instant & Result)[]): Warning[] {
  return [...ASSOCIATION_CODES, ...DETECTION_CODES].flatMap((code) => {
    const raised = looks.flatMap(({ time, warnings }) =>
      warnings
        .filter(
          (warning) =>
            warning.code === code && (ASSOCIATION_CODES.includes(code) || warning.ids.length === 0),
        )
        .map((warning) => ({ ...warning, time })),
    );
    if (raised.length === 0) return [];
    const message = `At ${raised.length} of ${looks.length} instants, first at ${raised[0].time}: ${raised[0].message}`;
    return [{ code, message, ids: raised.flatMap(({ ids, time }) => ids.map((id) => idAt(id, time))) }];
  });
}
