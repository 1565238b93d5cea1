import { Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { Random } from '../../src/math/random.ts';
import { covarianceOf, meanOf, predict, priorFilter } from '../../src/tracking/filter/filter.ts';
import { HeightPosterior } from '../../src/tracking/filter/height.ts';
import {
  advanceFilter,
  observeRange,
  observeRate,
  startFilter,
} from '../../src/tracking/links/range-filter.ts';
import { Echo, STATE_SIZE } from '../../src/tracking/model/echo.ts';
import { SingerStep } from '../../src/tracking/model/singer.ts';
import { contextOf, DenseFilter, expectNear, square, transitionOf } from './models.ts';

const TAU = 20;

describe("Singer's model", () => {
  /** F's last column: what becomes of a unit of acceleration. */
  const responseAt = (t) => {
    const decay = Math.exp(-t / TAU);
    return [TAU * TAU * (t / TAU - 1 + decay), TAU * (1 - decay), decay];
  };

  it.each([0.01, 0.6, 1, 20, 300])(
    'has the transition, and the integral of the noise, over %d s',
    (seconds) => {
      const step = new SingerStep(TAU).set(seconds);
      expect(step.seconds).toBe(seconds);
      expectNear([step.toPosition, step.toVelocity, step.decay], responseAt(seconds), 1e-10);
      const points = 2000;
      const responses = Array.from({ length: points }, (_, i) => responseAt(((i + 0.5) * seconds) / points));
      step.noise.forEach((value, at) => {
        const sum = responses.reduce((total, f) => total + f[Math.floor(at / 3)] * f[at % 3], 0);
        // The shortest step is one of white jerk, which overstates the noise a little.
        const ratio = value / ((2 / TAU) * sum * (seconds / points));
        expect(ratio).toBeGreaterThan(0.999);
        expect(ratio).toBeLessThan(1.035);
      });
    },
  );

  it('changes nothing in no time', () => {
    const step = new SingerStep(TAU).set(5).set(0);
    expectNear(transitionOf(step), Matrix.eye(3), 0);
    expectNear(step.noise, new Float64Array(9), 0);
  });
});

it("filters a link's range as a dense Kalman filter does", () => {
  const random = new Random(1);
  const filter = startFilter(5000, 900, -80, 400, 4);
  const dense = new DenseFilter([5000, -80, 0], Matrix.diag([900, 400, 4]));
  for (let scan = 0; scan < 30; scan++) {
    const step = new SingerStep(TAU).set(random.between(0, 3));
    advanceFilter(filter, step, 4, filter);
    dense.predict(transitionOf(step), square(step.noise).mul(4));
    const [range, rate] = [filter.range + 30 * random.normal(), filter.rate + random.normal()];
    observeRange(filter, range, 900);
    dense.observe([1, 0, 0], range, 900);
    if (scan % 3 === 0) continue;
    observeRate(filter, rate, 0.5);
    dense.observe([0, 1, 0], rate, 0.5);
  }
  const { rangeVariance, covariance, rateVariance, withRange, withRate, accelerationVariance } = filter;
  expectNear([filter.range, filter.rate, filter.acceleration], dense.mean, 1e-12);
  const rows = [
    [rangeVariance, covariance, withRange],
    [covariance, rateVariance, withRate],
    [withRange, withRate, accelerationVariance],
  ];
  expectNear(rows.flat(), dense.covariance, 1e-10);
});

it('gives in two stages what one Kalman filter of the target and the sensors gives', () => {
  const random = new Random(2);
  const places = [
    [8000, 0, 50],
    [-4000, 7000, 120],
    [-4000, -7000, 10],
  ];
  const { cluster, network, updater } = contextOf({
    receivers: places.map((position, id) => ({ id, position, sigma: 40, biasSigma: 20 })),
    transmitters: [{ id: 't', position: [500, 300, 200], sigma: 10 }],
    detection: { links: places.map((_, receiver) => ({ receiver, biasSigma: 15, timeSigma: 0.1 })) },
  });
  // With no level acceleration the two modes are the same, and the two stages are exact.
  const motion = { ...network.motion, acceleration: 0 };
  const size = STATE_SIZE + cluster.size;
  const filter = priorFilter(Float64Array.of(3000, 2000, 5000), [1e5, 1e5, 1e5], motion, cluster);
  const dense = new DenseFilter(
    Array.from({ length: size }, (_, i) => (i < 3 ? filter.means[i] : 0)),
    Matrix.zeros(size, size)
      .setSubMatrix(square(filter.covariances.slice(0, STATE_SIZE ** 2)), 0, 0)
      .setSubMatrix(square(cluster.covariance), STATE_SIZE, STATE_SIZE),
  );
  const step = new SingerStep(motion.manoeuvreSeconds).set(0.7);
  const transition = Matrix.eye(size).setSubMatrix(transitionOf(step).kroneckerProduct(Matrix.eye(3)), 0, 0);
  const driving = Matrix.diag([0, 0, motion.verticalAcceleration ** 2]);
  const noise = Matrix.zeros(size, size).setSubMatrix(square(step.noise).kroneckerProduct(driving), 0, 0);

  for (let scan = 1; scan <= 18; scan++) {
    predict(filter, step, motion);
    dense.predict(transition, noise);
    const link = cluster.links[scan % 3];
    const point = Float64Array.of(3000 + 70 * scan, 2000 - 35 * scan, 5000, 100, -50, 0, 0, 0, 0);
    const echo = new Echo().at(link, point);
    for (const [row, sigma] of [
      [echo.range, 30],
      [echo.rate, 1],
    ]) {
      const whole = [...row.byState, ...new Float64Array(cluster.size)];
      link.columns.forEach((column, i) => (whole[STATE_SIZE + column] = row.bySlot[link.slots[i]]));
      const error = sigma * random.normal();
      const linear = point.reduce((sum, value, i) => sum + value * whole[i], error);
      const logDensity = updater.observe(filter, row, point, link, row.value + error, sigma ** 2);
      expect(logDensity).toBeCloseTo(dense.observe(whole, linear, sigma ** 2), 7);
    }
  }
  const indices = [...Array(STATE_SIZE).keys()];
  const [last, own] = [size - 1, STATE_SIZE - 1];
  expectNear([...indices.map((i) => meanOf(filter, i)), ...filter.clusterShift], dense.mean, 1e-10);
  const covariance = indices.flatMap((i) =>
    indices.map((j) => covarianceOf(filter, i, j, filter.clusterCovariance)),
  );
  expectNear(covariance, dense.covariance.subMatrix(0, own, 0, own), 1e-9);
  expectNear(filter.clusterCovariance, dense.covariance.subMatrix(STATE_SIZE, last, STATE_SIZE, last), 1e-9);
});

describe('the posterior of a height', () => {
  const [FLOOR, CEILING] = [0, 10_000];
  const volume = { floor: FLOOR, ceiling: CEILING, groundZ: () => 0 };

  it.each([
    ['high and sure', 6000, 1 / 6000, 6050, 50],
    ['low, where ranges are far from linear', 800, 1 / 700, 700, 400],
    ['with its mean past the vertex', 800, 1 / 700, 300, 200],
    ['cut by the ceiling', 9500, 1 / 9500, 9900, 400],
    ['with its mean under the floor', 200, 0, -300, 200],
    ['below the sensors', 2000, -1 / 900, 2100, 300],
  ])('is that of fine quadrature: %s', (_, anchor, curvature, mean, sigma) => {
    const sums = { mass: 0, z: 0, zz: 0, linear: 0, linears: 0 };
    for (let z = FLOOR + 0.25; z < CEILING; z += 0.5) {
      if (1 + curvature * (z - anchor) < 0) continue;
      const linear = z + (curvature * (z - anchor) ** 2) / 2;
      const weight =
        (0.5 * Math.exp(-(((linear - mean) / sigma) ** 2) / 2)) / (sigma * Math.sqrt(2 * Math.PI));
      sums.mass += weight;
      sums.z += weight * z;
      sums.zz += weight * z * z;
      sums.linear += weight * linear;
      sums.linears += weight * linear * linear;
    }
    const posterior = Object.assign(new HeightPosterior(volume), { curvature });
    posterior.solve(Float64Array.of(0, 0, anchor), mean, sigma ** 2);
    for (const [ownMean, ownVariance, sum, squares] of [
      [posterior.mean, posterior.variance, sums.z, sums.zz],
      [posterior.linearMean, posterior.linearVariance, sums.linear, sums.linears],
    ]) {
      const spread = Math.sqrt(squares / sums.mass - (sum / sums.mass) ** 2);
      expect(Math.abs(ownMean - sum / sums.mass)).toBeLessThan(0.03 * spread);
      expect(Math.abs(Math.sqrt(ownVariance) / spread - 1)).toBeLessThan(0.02);
    }
    expect(Math.abs(posterior.logMass - Math.log(sums.mass))).toBeLessThan(0.01);
  });

  it('stays finite and inside for a mean far outside the region', () => {
    const { mean, variance, logMass } = new HeightPosterior(volume).solve(
      Float64Array.of(0, 0, 100),
      -5000,
      1,
    );
    expect(mean).toBeCloseTo(FLOOR, 2);
    expect(variance).toBeLessThan(1e-3);
    expect(logMass / (-(5000 ** 2) / 2)).toBeCloseTo(1, 4);
  });
});
