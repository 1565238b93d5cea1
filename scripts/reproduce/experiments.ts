// Every experiment of the paper's results section. Seeds count from zero, so all engines see the same draws.
import { bound, localize, simulate } from '../../src/index.ts';
import { average } from '../../test/support/experiments.ts';
import { PAPER_RECEIVERS, PAPER_TARGETS, scatteredTargets, times } from '../../test/support/scenes.ts';

const NOISE_VARIANCES = [0.01, 0.03, 0.1, 0.3, 1, 3, 10];
const PRIOR_VARIANCES = [0.01, 0.1, 0.3, 1, 3, 9, 25];
export const CDF_PRIOR_VARIANCES = [1, 9, 25];
export const PAPER_ITERATIONS = 40;

export const ENGINES = {
  gaussian: {},
  parametric: { name: 'parametric' },
  'parametric, 40 iterations': { name: 'parametric', maxIterations: PAPER_ITERATIONS },
  'parametric, own covariance': { name: 'parametric', covariance: 'belief' },
  particle: { name: 'particle' },
  'particle, no swarm': { name: 'particle', psoIterations: 0 },
  'particle, own covariance': { name: 'particle', covariance: 'belief' },
  tse: { name: 'tse' },
  ekf: { name: 'ekf' },
};

export function sceneOf({ noiseVariance = 1, priorVariance = 9, targets = PAPER_TARGETS } = {}) {
  return {
    receivers: PAPER_RECEIVERS.map((position, id) => ({ id, position, sigma: Math.sqrt(priorVariance) })),
    targets: targets.map((position, id) => ({ id, position })),
    rangeSigma: Math.sqrt(noiseVariance),
  };
}

/** Over all of a list's nodes, or the one at `index`. */
export const mseOf = (trials, list = 'targets', index = undefined) =>
  average(
    trials
      .flatMap((trial) => (index === undefined ? trial[list] : [trial[list][index]]))
      .map((error) => error ** 2),
  );

const mapValues = async (object, map) =>
  Object.fromEntries(
    await Promise.all(Object.entries(object).map(async ([key, value]) => [key, await map(value)])),
  );

/** `run(scene, engine, trialCount, byIteration)` resolves to the trials. */
export async function runExperiments(run, counts) {
  /** The first target, (30, 40), and the first receiver, (10, 40), against their bounds. */
  async function point(x, changes, engines) {
    const scene = sceneOf(changes);
    const { targets, receivers } = bound(scene);
    const byEngine = await mapValues(
      Object.fromEntries(engines.map((name) => [name, ENGINES[name]])),
      async (engine) => {
        const trials = await run(scene, engine, counts.sweep);
        return { target: mseOf(trials, 'targets', 0), receiver: mseOf(trials, 'receivers', 0) };
      },
    );
    const trusting = bound(sceneOf({ ...changes, priorVariance: 0 })).targets[0].rmse ** 2;
    return {
      x,
      ...byEngine,
      bound: { target: targets[0].rmse ** 2, receiver: receivers[0].rmse ** 2 },
      trusting,
    };
  }
  const againstNoise = (changes, engines) =>
    Promise.all(
      NOISE_VARIANCES.map((noiseVariance) => point(noiseVariance, { ...changes, noiseVariance }, engines)),
    );
  const forced = { maxIterations: PAPER_ITERATIONS, tolerance: 0 };

  return mapValues(
    {
      manyParticles: run(
        sceneOf(),
        { name: 'particle', particles: counts.particles, psoIterations: 0 },
        counts.manyParticles,
      ),
      engines: mapValues(ENGINES, (engine) => run(sceneOf(), engine, counts.main)),
      byIteration: mapValues(
        { gaussian: {}, parametric: ENGINES.parametric, particle: ENGINES.particle },
        (engine) => run(sceneOf(), { ...engine, ...forced }, counts.byIteration, true),
      ),
      byUncertainty: Promise.all(
        CDF_PRIOR_VARIANCES.map((priorVariance) =>
          mapValues({ parametric: ENGINES.parametric, tse: ENGINES.tse }, (engine) =>
            run(sceneOf({ priorVariance }), engine, counts.main),
          ),
        ),
      ),
      byNoise: mapValues({ 1: 1, 9: 9 }, (priorVariance) =>
        againstNoise({ priorVariance }, ['parametric', 'parametric, 40 iterations', 'tse']),
      ),
      byTargetCount: mapValues({ 1: 1, 2: 2, 3: 3 }, (count) =>
        againstNoise({ targets: PAPER_TARGETS.slice(0, count) }, ['parametric']),
      ),
      byPrior: Promise.all(
        PRIOR_VARIANCES.map((priorVariance) =>
          point(priorVariance, { priorVariance }, ['parametric', 'tse']),
        ),
      ),
    },
    (pending) => pending,
  );
}

/** The median time of a whole call over some draws, on this thread while the workers are idle. */
function medianMs(scene, engine, budgetMs) {
  const requests = times(20, (seed) => ({ ...simulate({ ...scene, seed }).request, engine }));
  const samples = [];
  for (const end = performance.now() + budgetMs; performance.now() < end;) {
    const began = performance.now();
    localize(requests[samples.length % requests.length], { limits: { work: Infinity } });
    samples.push(performance.now() - began);
  }
  // The first half warms the code up.
  const warm = samples.slice(samples.length >> 1).sort((a, b) => a - b);
  return warm[warm.length >> 1];
}

export function measureTimes({ timingMs, targetCounts, particleCounts }) {
  const fixed = {
    gaussian: {},
    parametric: { name: 'parametric', maxIterations: PAPER_ITERATIONS, tolerance: 0 },
    particle: { name: 'particle', maxIterations: 4, tolerance: 0 },
    tse: ENGINES.tse,
    ekf: ENGINES.ekf,
  };
  const each = (object, map) =>
    Object.fromEntries(Object.entries(object).map(([name, engine]) => [name, map(engine)]));
  return {
    engines: each(ENGINES, (engine) => medianMs(sceneOf(), engine, 3 * timingMs)),
    bySize: each(fixed, (engine) =>
      targetCounts.map((count) => [
        count,
        medianMs(sceneOf({ targets: scatteredTargets(count) }), engine, timingMs),
      ]),
    ),
    byParticles: each({ swarm: 10, plain: 0 }, (psoIterations) =>
      particleCounts.map((particles) => [
        particles,
        medianMs(sceneOf(), { ...fixed.particle, particles, psoIterations }, timingMs),
      ]),
    ),
  };
}
