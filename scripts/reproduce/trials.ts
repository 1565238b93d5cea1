// Runs in a worker: some seeded draws of one scene through one engine, by the public functions alone.
import { localize, simulate } from '../../src/index.ts';
import { ellipseHolds } from '../../test/support/experiments.ts';
import { apart } from '../../test/support/scenes.ts';

export default function runTrials({ scene, engine, seeds, byIteration }) {
  return seeds.map((seed) => {
    const { request, truth } = simulate({ ...scene, seed });
    const seeded = engine.name === 'particle' ? { ...engine, seed } : engine;
    const result = localize({ ...request, engine: seeded, ...(byIteration && { include: ['history'] }) });
    const errors = (belief, list) => belief[list].map(({ mean }, i) => apart(mean, truth[list][i].position));
    return {
      targets: errors(result, 'targets'),
      receivers: errors(result, 'receivers'),
      held: result.targets.map((target, i) => +ellipseHolds(target, truth.targets[i].position)),
      history: result.history?.map((frame) => errors(frame, 'targets')),
      iterations: result.summary.iterations,
    };
  });
}
