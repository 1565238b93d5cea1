// What an unlabelled result has beyond a labelled one.
import type { Findings } from '../../association/find-targets.ts';
import { chiSquareTail } from '../../math/chi-square.ts';
import type { DetectionScene } from '../request/detections.ts';
import type { Position } from '../schemas/position.ts';
import type { AnyResult, Residual, Warning } from '../schemas/result.ts';
import type { UnlabelledResult } from '../schemas/unlabelled.ts';
import { MESSAGES } from './warnings.ts';

const SURE_EXISTENCE = 0.9;
/** Ghosts are a worry where more targets than this are expected beyond the sure ones, and more than this share. */
const [FEW_DOUBTFUL, DOUBTFUL_SHARE] = [1.5, 0.4];
const CLUTTER_P_VALUE = 1e-4;
/** Of all detections: so many may be left over from targets, by gates and swaps. */
const STRAY_SHARE = 0.02;

/** `measurements` holds each target's indices, in the order in which `solved` numbers them. */
export function addAssociation(
  solved: AnyResult,
  read: DetectionScene,
  findings: Findings,
  measurements: readonly number[][],
): UnlabelledResult<Position> {
  const { found, rounds, candidates, expectedTargets } = findings;
  const named = solved.targets.length - found.length;
  const placeOf = new Int32Array(read.problem.links.count).fill(-1);
  measurements.flat().forEach((index, place) => (placeOf[index] = place));
  const { targets, residuals, ...rest } = solved;
  const clutter = [...placeOf.keys()].filter((index) => placeOf[index] < 0);
  const doubtful = targets.slice(named).filter((_, index) => found[index].existence < SURE_EXISTENCE);
  return {
    targets: targets.map((target, index) => ({
      ...target,
      existence: index < named ? 1 : found[index - named].existence,
      measurements: measurements[index].toSorted((a, b) => a - b),
    })),
    clutter,
    ...rest,
    summary: { ...solved.summary, association: { rounds, candidates, expectedTargets } },
    warnings: [
      ...warn(
        read,
        findings,
        doubtful.map(({ id }) => id),
      ),
      ...solved.warnings,
    ],
    ...(residuals && {
      residuals: Array.from(
        placeOf,
        (place): Residual => residuals[place] ?? { residual: null, normalized: null, outlier: false },
      ),
    }),
  };
}

function warn(
  { problem, standIn, scan }: DetectionScene,
  findings: Findings,
  doubtfulIds: string[],
): Warning[] {
  const { found, expectedTargets, isThinned } = findings;
  const warnings: Warning[] = [];
  const add = (code: Warning['code'], ids: string[]) => warnings.push({ code, message: MESSAGES[code], ids });
  const unsure = expectedTargets - (found.length - doubtfulIds.length);
  const needed = problem.dim - (problem.altitudeWeight[standIn] > 0 ? 1 : 0);
  // A few stray detections have no range to spare either, but that is no fault of the links.
  const hasNoneToSpare =
    problem.surplus[standIn] <= 0 &&
    (scan.links.length <= needed || found.length > 0 || scan.count > 2 * clutterOf(scan) + needed);
  if (hasNoneToSpare || unsure > Math.max(FEW_DOUBTFUL, DOUBTFUL_SHARE * expectedTargets))
    add('too_few_links', doubtfulIds);
  if (isThinned) add('crowded', []);

  // P(a Poisson count of this mean reaches n) = P(χ²(2n) < 2 × mean).
  const used = found.reduce((sum, { detections, existence }) => sum + existence * detections.length, 0);
  const hits = scan.links.reduce((sum, { probability }) => sum + probability, 0);
  const unlisted = Math.max(0, expectedTargets - found.reduce((sum, { existence }) => sum + existence, 0));
  const left = Math.floor(scan.count - used);
  const mean = clutterOf(scan) + hits * unlisted + STRAY_SHARE * scan.count;
  if (left > mean && 1 - chiSquareTail(2 * mean, 2 * left) < CLUTTER_P_VALUE) add('excess_clutter', []);
  return warnings;
}

function clutterOf({ links }: DetectionScene['scan']): number {
  return links.reduce((sum, { clutterCount }) => sum + clutterCount, 0);
}
