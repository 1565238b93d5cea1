// `npm run accuracy:arrivals`: the figures of arrival times. All but the times are seeded, so the same on every machine.
import { localize } from '../src/index.ts';
import { Random } from '../src/math/random.ts';
import { accuracyOfArrivals, POOR_ARRIVALS, UNKNOWNS } from '../test/support/arrival-experiments.ts';
import { emitterScene, platformScene, withTimes } from '../test/support/arrival-scenes.ts';
import { honestyInPoorLayouts, quantile } from '../test/support/experiments.ts';
import { times } from '../test/support/scenes.ts';

const TRIALS = 2000;
const TIMED_RUNS = 5;
const SEED = 1;
const percent = (share) => (Number.isNaN(share) ? '' : `${(100 * share).toFixed(2)}%`);

console.log(`4 targets in a ring of 8 receivers known to 3 m, noise 1 m, ${TRIALS} draws each`);
const accuracy = {};
for (const unknown of Object.keys(UNKNOWNS))
  for (const dim of [2, 3]) {
    const { targets, receivers, okShare } = accuracyOfArrivals(unknown, dim, TRIALS, SEED);
    accuracy[`${unknown} unknown, ${dim}-D`] = {
      'MSE / bound': +targets.mseOverBound.toFixed(3),
      'in the 95% ellipse': percent(targets.coverage),
      ok: percent(okShare),
      'receivers: MSE / bound': +receivers.mseOverBound.toFixed(3),
      'receivers: in the ellipse': percent(receivers.coverage),
    };
  }
console.table(accuracy);

console.log(`Poor layouts with unknown emission, ${TRIALS} scenes each`);
const honesty = {};
for (const [layout, make] of Object.entries(POOR_ARRIVALS))
  for (const [status, { count, coverage, lost }] of Object.entries(honestyInPoorLayouts(TRIALS, SEED, make)))
    honesty[`${layout}: ${status}`] = {
      targets: count,
      'in a 95% ellipse': percent(coverage),
      'over 5 sigma from every solution': percent(lost),
    };
console.table(honesty);

function timeOf({ request }) {
  const runs = times(TIMED_RUNS, () => {
    const start = performance.now();
    localize(request);
    return performance.now() - start;
  });
  const median = quantile(runs, 0.5);
  return {
    'first ms': +runs[0].toFixed(1),
    'median ms': +median.toFixed(1),
    'µs a range': +((1000 * median) / request.measurements.length).toFixed(1),
  };
}

console.log(`The whole of \`localize\`, ${TIMED_RUNS} runs each`);
const survey = (changes) => platformScene(new Random(SEED), { dim: 3, pings: 3000, ...changes });
const scenes = {
  '3,000 pings': survey(),
  '3,000 pings, uncertain speed': withTimes(survey(), { speed: 340, sigma: 5 }),
  '3,000 bistatic pings, both ends moving': survey({ kind: 'bistatic', own: ['receivers', 'transmitters'] }),
};
for (const targetCount of [100, 1000, 10_000])
  scenes[`${targetCount} targets of unknown emission`] = emitterScene(new Random(SEED), { targetCount });
console.table(Object.fromEntries(Object.entries(scenes).map(([name, scene]) => [name, timeOf(scene)])));
