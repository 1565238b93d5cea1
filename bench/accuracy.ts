// `npm run accuracy`: the accuracy figures of docs/performance.md and docs/field-data.md. Seeded, so the same on every machine.
import {
  accuracyOnPaperScene,
  honestyInPoorLayouts,
  optimumShareOnRandomLayouts,
  PAPER_VARIANTS,
} from '../test/support/experiments.ts';
import { accuracyOfCarriedCalibration, accuracyWithOutliers } from '../test/support/field-experiments.ts';
import { roughScene } from '../test/support/scenes.ts';

const TRIALS = 5000;
const SEED = 1;
const percent = (share) => `${(100 * share).toFixed(2)}%`;

const rows = {};
for (const [name, changes] of Object.entries({ ...PAPER_VARIANTS, 'noise 1 mm': { noise: 0.001 } })) {
  const measured = accuracyOnPaperScene(changes, TRIALS, SEED);
  for (const list of ['targets', 'receivers']) {
    const { mse, bound, coverage } = measured[list];
    rows[`${name}, ${list}`] = {
      'MSE m²': +mse.toFixed(3),
      'bound m²': +bound.toFixed(3),
      'in the 95% ellipse': percent(coverage),
    };
  }
}
console.log(`The paper's scene, ${TRIALS} draws each`);
console.table(rows);

console.log(
  `${TRIALS} random layouts: ${percent(optimumShareOnRandomLayouts(TRIALS, SEED))} reach the optimum`,
);

console.log(`${TRIALS} poor layouts`);
const byStatus = Object.entries(honestyInPoorLayouts(TRIALS, SEED)).map(
  ([status, { count, coverage, lost }]) => [
    status,
    {
      targets: count,
      'in a 95% ellipse': percent(coverage),
      'over 5 sigma from every solution': percent(lost),
    },
  ],
);
console.table(Object.fromEntries(byStatus));

const RUNS = 1000;
console.log(`Rough receivers in a square of 100 m, 2 to 20 targets, ${RUNS} scenes each`);
const rough = [3, 10].flatMap((receiverSigma) =>
  [3, 5, 8].map((receiverCount) => {
    const make = (random) =>
      roughScene(random, Math.floor(random.between(2, 21)), { receiverCount, receiverSigma });
    const { ok, all } = honestyInPoorLayouts(RUNS, SEED, make);
    const row = {
      ok: percent(ok.count / all.count),
      'in the 95% ellipse': percent(ok.coverage),
      'over 5 sigma': percent(ok.lost),
    };
    return [`${receiverCount} receivers, sigma ${receiverSigma} m`, row];
  }),
);
console.table(Object.fromEntries(rough));

const { robust, sifted, found, falselyMarked } = accuracyWithOutliers(RUNS, SEED);
console.log(
  `${RUNS} scenes with a tenth outliers: ${percent(found)} of them marked, and ${percent(falselyMarked)} of the rest`,
);
const errors = ({ median, p95, okShare, coverage }) => ({
  'median m': +median.toFixed(3),
  '95th percentile m': +p95.toFixed(3),
  ok: percent(okShare),
  'in the 95% ellipse': percent(coverage),
});
console.table({ robust: errors(robust), 'outliers removed beforehand': errors(sifted) });

console.log(`A calibration carried over 40 requests of 3 targets, ${RUNS} times: the receivers`);
const carried = Object.entries({
  'noise 1 m': {},
  'noise 1 cm': { noise: 0.01 },
  'noise 1 m, offsets 2 m': { biasSigma: 2 },
}).map(([name, changes]) => {
  const { mse, bound, coverage } = accuracyOfCarriedCalibration(RUNS, SEED, changes);
  return [
    name,
    { 'MSE m²': +mse.toFixed(3), 'bound m²': +bound.toFixed(3), 'in the 95% ellipse': percent(coverage) },
  ];
});
console.table(Object.fromEntries(carried));
