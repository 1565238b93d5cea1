// `npm run accuracy`: the accuracy figures of docs/performance.md. Seeded, so the same on every machine.
import {
  accuracyOnPaperScene,
  honestyInPoorLayouts,
  optimumShareOnRandomLayouts,
  PAPER_VARIANTS,
} from '../test/support/experiments.ts';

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
