import { afterEach, describe, expect, it, vi } from 'vitest';
import { FactorEnd } from '../../src/engines/particle/factor-end.ts';
import { PlainTables } from '../../src/engines/particle/plain-tables.ts';
import { localize } from '../../src/index.ts';
import { createSimdTables } from '../../src/kernels/particle/simd-tables.ts';
import { LEAST_MESSAGE, NEGLIGIBLE_SQUARE, NO_SLOT } from '../../src/kernels/particle/tables.ts';
import { Random } from '../../src/math/random.ts';
import { quadraticForm } from '../../src/math/sym3.ts';
import { MEASUREMENT_MODELS } from '../../src/model/measurements/index.ts';
import { BY_RECEIVER, BY_TARGET, Geometry, VALUE } from '../../src/model/measurements/model.ts';
import { paperRequest, withoutTime } from '../support/requests.ts';
import { apart, times } from '../support/scenes.ts';

afterEach(() => vi.unstubAllGlobals());

describe.each([
  ['plain', (count, slots) => new PlainTables(count, slots)],
  ['SIMD', createSimdTables],
])('%s tables', (_, create) => {
  it.each([
    { count: 4, slot: 0, apartMetres: 0, sigma: 1, logSpread: 1 },
    { count: 37, slot: 1, apartMetres: 50, sigma: 1, logSpread: 30 },
    { count: 38, slot: NO_SLOT, apartMetres: 50, sigma: 1, logSpread: 3 },
    { count: 101, slot: 0, apartMetres: 6e5, sigma: 1e-3, logSpread: 3 },
    { count: 100, slot: 500, apartMetres: 50, sigma: 1, logSpread: 3 },
  ])(
    'give the messages as the paper defines them, for %j',
    ({ count, slot, apartMetres, sigma, logSpread }) => {
      const random = new Random(count);
      const cloud = (x) =>
        times(count, () => [x, 0, 0].map((centre) => centre + 3 * sigma * random.normal()));
      const [targets, receivers] = [cloud(apartMetres), cloud(0)];
      const pairs = {
        targets: Float64Array.from(targets.flat()),
        receivers: Float64Array.from(receivers.flat()),
        // No receiver particle explains the first target particle.
        targetRanges: Float64Array.from(times(count, (j) => apartMetres + (j === 0 ? 1e12 : 5 * sigma))),
        receiverTerms: Float64Array.from(times(count, () => sigma * random.normal())),
        weight: sigma ** -2,
      };
      const likelihood = (j, k) => {
        const residual = pairs.targetRanges[j] - pairs.receiverTerms[k] - apart(targets[j], receivers[k]);
        return (residual / sigma) ** 2 < NEGLIGIBLE_SQUARE ? Math.exp(-0.5 * (residual / sigma) ** 2) : 0;
      };
      const logMessage = (logs, entry) => {
        const weights = logs.map((log) => Math.exp(log - Math.max(...logs)));
        const sum = (values) => values.reduce((total, value) => total + value);
        return Math.log(sum(weights.map((weight, i) => weight * entry(i))) / sum(weights) + LEAST_MESSAGE);
      };

      const tables = create(count, slot + 1);
      for (const isFilled of [false, slot !== NO_SLOT]) {
        const [fromTarget, fromReceiver] = times(2, () =>
          times(count, () => -1e6 + logSpread * random.normal()),
        );
        tables.fromTarget.set(fromTarget);
        tables.fromReceiver.set(fromReceiver);
        tables.sweep(pairs, slot, isFilled);
        for (let i = 0; i < count; i++) {
          expect(tables.toTarget[i]).toBeCloseTo(
            logMessage(fromReceiver, (k) => likelihood(i, k)),
            4,
          );
          expect(tables.toReceiver[i]).toBeCloseTo(
            logMessage(fromTarget, (j) => likelihood(j, i)),
            4,
          );
        }
      }
    },
  );
});

describe('a solve', () => {
  const withParticles = (request, particles) => ({ ...request, engine: { name: 'particle', particles } });

  it.each([
    ['absent', undefined],
    ['refusing', {}],
  ])('gives the same answer with WebAssembly %s', (_, host) => {
    // With precise ranges the sampler magnifies any rounding, up to its own sampling error; here it does not.
    // The second needs a memory of its own, which a refusing host does not give.
    const requests = [withParticles(paperRequest(), 50), withParticles(paperRequest(), 550)];
    const withSimd = requests.map((request) => localize(request));
    vi.stubGlobal('WebAssembly', host);
    expect(createSimdTables(550, 15)).toBeUndefined();
    requests.forEach((request, index) => {
      const { targets, summary } = localize(request);
      expect(summary.iterations).toBe(withSimd[index].summary.iterations);
      targets.forEach(({ mean }, i) =>
        expect(apart(mean, withSimd[index].targets[i].mean)).toBeLessThan(1e-4),
      );
    });
  });

  it('is not disturbed by another that runs between its iterations', () => {
    const request = withParticles(paperRequest(), 30);
    const onIteration = () => localize(withParticles(paperRequest(), 41));
    expect(withoutTime(localize(request, { onIteration }))).toEqual(withoutTime(localize(request)));
  });
});

it.each(MEASUREMENT_MODELS)("has the $name model's likelihood at both ends of a factor", (model) => {
  const [target, receiver, transmitter] = [
    Float64Array.of(30, 40, 5),
    Float64Array.of(-8, 70, 1),
    Float64Array.of(3, -2, 9),
  ];
  const geometry = new Geometry(target, Float64Array.of(...receiver, ...transmitter));
  geometry.transmitterAt = 3;
  const prediction = new Float64Array(BY_TARGET + 3);
  model.predict(geometry, prediction, 0);
  const covariance = Float64Array.of(9, 2, -1, 4, 0.5, 3);
  // A factor's lengths are per unit of the leg to the receiver.
  const gain = model.legs.toReceiver;
  const factor = {
    model,
    transmitter,
    rangeMetres: (prediction[VALUE] + 2) / gain,
    variance: 0.25 / gain ** 2,
  };
  for (const [end, own, mean, by] of [
    ['target', target, receiver, BY_RECEIVER],
    ['receiver', receiver, target, BY_TARGET],
  ]) {
    const spread = quadraticForm(covariance, 0, ...prediction.subarray(by, by + 3));
    const factorEnd = new FactorEnd(factor, end, { mean, covariance });
    expect(factorEnd.spread(own, 0)).toBeCloseTo(spread / gain ** 2, 10);
    const sum = Float64Array.of(1);
    FactorEnd.addLogLikelihood([factorEnd, factorEnd], own, 0, sum, 0);
    expect(sum[0]).toBeCloseTo(1 - 4 / (0.25 + spread), 10);
  }
});
