// The accuracy figures of docs/tracking.md. Seeded, so the same on every machine. scenes.ts describes the arguments.
// Usage: npm run accuracy:tracking -- [FOLDER|SCENE ...] [--seeds 5] [--each]
import { parseArgs } from 'node:util';
import { track } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { fromLocal } from '../../src/model/wgs84.ts';
import { average } from '../../test/support/experiments.ts';
import { reliabilityTable, scoreTracks, summariseMatches } from '../../test/support/tracking-score.ts';
import { percent, positiveFlag, rounded } from './cells.ts';
import { chooseRuns } from './scenes.ts';

/** Like ADS-B: metres east, north and up, and m/s along each axis. */
const REFERENCE_SIGMA = [15, 15, 25];
const REFERENCE_VELOCITY_SIGMA = 1;
const SCENE_WITH_REFERENCES = 'rough';

const { positionals, values: flags } = parseArgs({
  options: { seeds: { type: 'string', default: '5' }, each: { type: 'boolean' } },
  allowPositionals: true,
});

const COLUMNS = {
  due: ['due', rounded],
  found: ['found', percent],
  false: ['falseShare', percent],
  'false s': ['falseSeconds', rounded],
  'median m': ['medianError', rounded],
  '95% m': ['p95Error', rounded],
  'in ellipse': ['coverage', percent],
  'height m': ['heightError', rounded],
  'in height': ['heightCoverage', percent],
  'velocity m/s': ['velocityError', (value) => rounded(value, 2)],
  'id changes': ['idChangesPerTarget', (value) => rounded(value, 3)],
};

/** The mean of each figure that the scores have. */
function meanRow(scores) {
  const cells = Object.entries(COLUMNS)
    .filter(([, [figure]]) => figure in scores[0])
    .map(([heading, [figure, write]]) => [heading, write(average(scores.map((score) => score[figure])))]);
  return { runs: scores.length, ...Object.fromEntries(cells) };
}

/** Every other aircraft, in the order of their appearance, says where it is at each report time. */
function drawReferences({ instants }) {
  const random = new Random(1);
  const ids = new Set(instants.flatMap(({ targets }) => targets.map(({ id }) => id)));
  const speaking = new Set([...ids].filter((_, index) => index % 2 === 0));
  const references = instants.flatMap(({ time, targets }) =>
    targets
      .filter(({ id }) => speaking.has(id))
      .map(({ id, position, velocity }) => ({
        time,
        id,
        position: fromLocal(position, ...REFERENCE_SIGMA.map((sigma) => sigma * random.normal())),
        velocity: velocity.map((value) => value + REFERENCE_VELOCITY_SIGMA * random.normal()),
        sigma: REFERENCE_SIGMA,
      })),
  );
  return { references, speaking };
}

/** The figures of the silent aircraft, without the others' references and with them. */
function compareReferences({ request, truth }, plain) {
  const { references, speaking } = drawReferences(truth);
  const calibrated = scoreTracks(track({ ...request, references, calibrateFromReferences: true }), truth);
  const isSilent = (id) => !speaking.has(id);
  const due = truth.instants.flatMap(({ targets }) =>
    targets.filter(({ id, isDue }) => isDue && isSilent(id)),
  );
  return [plain, calibrated].map(({ matches }) => {
    const silent = matches.filter(({ target }) => isSilent(target));
    return { found: silent.length / due.length, ...summariseMatches(silent) };
  });
}

const runs = chooseRuns(positionals, positiveFlag(flags, 'seeds')).map(({ scene, name, load }) => {
  const loaded = load();
  const result = track(loaded.request);
  const score = scoreTracks(result, loaded.truth);
  const comparison = scene === SCENE_WITH_REFERENCES && compareReferences(loaded, score);
  return { scene, name, score, comparison, warnings: result.warnings.map(({ code }) => code) };
});

if (flags.each) console.table(Object.fromEntries(runs.map(({ name, score }) => [name, meanRow([score])])));
console.log('The mean over the runs of each scene. Errors are medians, and horizontal but for the height.');
const scoresOf = (scene) => runs.filter((run) => run.scene === scene).map(({ score }) => score);
const scenes = [...new Set(runs.map(({ scene }) => scene))];
console.table(Object.fromEntries(scenes.map((scene) => [scene, meanRow(scoresOf(scene))])));
for (const { name, warnings } of runs)
  if (warnings.length > 0) console.log(`${name} warns: ${warnings.join(', ')}`);

console.log('Reliability of `existence`, over every track of every report');
const bands = reliabilityTable(runs.flatMap(({ score }) => score.verdicts)).map(
  ({ low, high, count, existence, real }) => [
    `${low} to ${high}`,
    { tracks: count, 'mean existence': percent(existence), real: percent(real) },
  ],
);
console.table(Object.fromEntries(bands));

const comparisons = runs.map(({ comparison }) => comparison).filter(Boolean);
if (comparisons.length > 0) {
  console.log(
    `${SCENE_WITH_REFERENCES}: half of the aircraft give references, with independent errors of`,
    `${REFERENCE_SIGMA.join(', ')} m. These are the figures of the other half.`,
  );
  console.table({
    'no references': meanRow(comparisons.map(([plain]) => plain)),
    calibrateFromReferences: meanRow(comparisons.map(([, calibrated]) => calibrated)),
  });
}
