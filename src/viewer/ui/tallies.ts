// The result in a sentence or two: what was found, and what was set aside.
import { isDeclared } from '../display/nodes.ts';
import { counted, listed, speedWords } from '../display/words.ts';
import type { Trial } from '../state/store.ts';

export function tallyOf(trial: Trial): string {
  // In a search an outlier is only more clutter.
  return [...(findingTally(trial) ?? outlierTally(trial)), ...speedTally(trial)].join(' ');
}

function speedTally({ run }: Trial): string[] {
  const speed = run.outcome?.result.propagationSpeed;
  return speed ? [`The signal’s speed is ${speedWords(speed)}.`] : [];
}

function findingTally({ run: { outcome }, truth }: Trial): string[] | undefined {
  if (!outcome || !('clutter' in outcome.result)) return undefined;
  const targets = outcome.nodes.flatMap(({ id, finding }) => (finding ? { id, ...finding } : []));
  const declared = targets.filter(isDeclared);
  const clutter = `${counted(outcome.result.clutter.length, 'range')} left as clutter.`;
  if (!truth) {
    const doubtful = targets.length - declared.length;
    return [
      `Found ${counted(declared.length, 'target')}${doubtful > 0 ? `, and ${doubtful} in doubt` : ''}.`,
      clutter,
    ];
  }
  const real = targets.filter(({ match }) => match !== 'ghost');
  const missed = real.filter((target) => !isDeclared(target)).map(({ id }) => id);
  const ghosts = declared.filter(({ match }) => match === 'ghost').map(({ id }) => id);
  return [
    `Found ${real.length - missed.length} of ${counted(real.length, 'target')}${ghosts.length > 0 ? '' : ', and no ghost'}.`,
    ...(missed.length > 0 ? [`Missed: ${listed(missed)}.`] : []),
    ...(ghosts.length > 0 ? [`${ghosts.length > 1 ? 'Ghosts' : 'Ghost'}: ${listed(ghosts)}.`] : []),
    clutter,
  ];
}

/** How the ranges that were flagged compare with those that were drawn as outliers. */
function outlierTally({ run, trueOutliers }: Trial): string[] {
  const residuals = run.outcome?.result.residuals;
  if (!residuals) return [];
  const flagged = residuals.filter(({ outlier }) => outlier).length;
  if (!trueOutliers)
    return flagged > 0 ? [`${counted(flagged, 'outlier')} in ${counted(residuals.length, 'range')}.`] : [];
  const caught = trueOutliers.filter((index) => residuals[index].outlier).length;
  const wronged = flagged > caught ? counted(flagged - caught, 'sound range') : 'no sound range';
  return [`Flagged ${caught} of ${counted(trueOutliers.length, 'outlier')}, and ${wronged}.`];
}
