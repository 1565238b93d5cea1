import { inverse, Matrix, solve } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { Random } from '../../src/math/random.ts';
import { HeightMap } from '../../src/tracking/calibration/height-map.ts';
import { keepDetection } from '../../src/tracking/calibration/looks.ts';
import { Segment } from '../../src/tracking/calibration/segment.ts';
import { Spline } from '../../src/tracking/calibration/spline.ts';
import { contextOf, derivative, expectNear, gradient, RANGE_OF, square } from './models.ts';

describe('a spline', () => {
  const random = new Random(1);
  const drawSpline = () => {
    const spline = new Spline(100, 4, 5);
    spline.control.set(spline.control.map(() => 50 * random.normal()));
    return spline;
  };

  it.each([100.5, 106.1, 111, 119.7])('has the velocity and acceleration of its path at %d s', (time) => {
    const spline = drawSpline();
    const rates = [0, 1, 2, 3, 4, 5].map((i) => derivative((by) => spline.evaluate(time + by)[i], 0.01));
    expectNear(spline.evaluate(time).slice(3), rates, 1e-9);
  });

  it('is smooth at a knot, where it weighs its control points 1 : 4 : 1', () => {
    const spline = drawSpline();
    const { control } = spline;
    expectNear(spline.evaluate(108 - 1e-9).slice(), spline.evaluate(108), 1e-8);
    expect(spline.state[0]).toBeCloseTo((control[6] + 4 * control[9] + control[12]) / 6, 10);
  });

  it('adds a row with its derivatives by the control points', () => {
    const spline = drawSpline();
    const byState = Float64Array.from({ length: 9 }, () => random.normal());
    const valueAt = (control) => {
      spline.control.set(control);
      return spline.evaluate(109).reduce((sum, value, i) => sum + value * byState[i], 0);
    };
    const row = Matrix.columnVector(gradient(valueAt, Array.from(spline.control), 1));
    spline.addRow(byState, 3, 0.5);
    expectNear(spline.right, Matrix.mul(row, 1.5), 1e-10);
    const normal = row.mmul(row.transpose()).mul(0.5).to2DArray();
    expectNear(
      spline.normal,
      normal.flatMap((own, i) => own.map((value, j) => (j <= i ? value : 0))),
      1e-10,
    );
  });
});

const PLACES = [
  [8000, 0],
  [1000, 9000],
  [-7000, 2000],
  [-1000, -8000],
];
const TRANSMITTER = [500, 300];

it('gives a segment the information of a dense Schur complement over a straight path', () => {
  const random = new Random(2);
  // With next to no acceleration, the spline has only a position and a velocity to be eliminated.
  const context = contextOf({
    rangeKind: 'excess',
    receivers: PLACES.map((position, id) => ({ id, position, sigma: 50 })),
    transmitters: [{ id: 't', position: TRANSMITTER }],
    detection: { links: PLACES.map((_, receiver) => ({ receiver, biasSigma: 30, timeSigma: 0.1 })) },
    motion: { acceleration: 3e-5 },
  });
  const { cluster, network } = context;
  const path = [2000, 3000, -150, 90];
  const unknowns = [...path, ...cluster.mean];
  const rangeAt = ([x, y, vx, vy, ...theta], link, time) => {
    const { biasColumn, clockColumn } = network.links[link];
    const receiver = PLACES[link].map((value, axis) => value + theta[network.sensors[link].column + axis]);
    const t = time - theta[clockColumn];
    return RANGE_OF.excess([x + t * vx, y + t * vy], receiver, TRANSMITTER) + theta[biasColumn];
  };
  const rateAt = (values, link, time) => derivative((by) => rangeAt(values, link, time + by), 0.05);

  const hypothesis = { looks: [] };
  const [rows, residuals] = [[], []];
  for (let scan = 0; scan < 60; scan++) {
    const [link, time] = [scan % 4, scan / 2];
    const measure = (valueAt, sigma) => {
      rows.push(gradient((values) => valueAt(values, link, time) / sigma, unknowns, 0.05));
      residuals.push(random.normal());
      return valueAt(unknowns, link, time) + sigma * residuals.at(-1);
    };
    const detection = { range: measure(rangeAt, 30), rangeVariance: 900, rate: 0, rateVariance: Infinity };
    if (link > 0) Object.assign(detection, { rate: measure(rateAt, 1), rateVariance: 1 });
    const point = [path[0] + time * path[2], path[1] + time * path[3], 0, path[2], path[3], 0];
    keepDetection(hypothesis, time, link, detection, point);
  }
  const jacobian = new Matrix(rows);
  const byPath = jacobian.subMatrix(0, rows.length - 1, 0, 3);
  const byCluster = jacobian.subMatrix(0, rows.length - 1, 4, unknowns.length - 1);
  const unexplained = Matrix.sub(byCluster, byPath.mmul(solve(byPath, byCluster))).transpose();
  // In units of the priors, so that metres and seconds are judged alike.
  const scale = Matrix.diag(square(cluster.covariance).diag().map(Math.sqrt));
  const scaled = (matrix) => scale.mmul(matrix).mmul(scale);

  const segment = new Segment(context, hypothesis.looks, new HeightMap(0, 0, 0));
  expect(segment.linearise()).toBe(true);
  const { matrix, vector } = segment.information;
  expectNear(scaled(square(matrix)), scaled(unexplained.mmul(byCluster)), 1e-3);
  const pull = scale.mmul(unexplained).mmul(Matrix.columnVector(residuals));
  expectNear(scale.mmul(Matrix.columnVector(vector)), pull, 2e-2);

  segment.follow(new Float64Array(cluster.size));
  segment.linearise();
  expect(segment.misfit).toBeGreaterThan(0.6);
  expect(segment.misfit).toBeLessThan(1.4);
});

describe('conditioning the cluster', () => {
  function condition(sigma) {
    const random = new Random(3);
    const { cluster } = contextOf({
      rangeKind: 'direct',
      receivers: PLACES.slice(0, 2).map((position, id) => ({ id, position, sigma, biasSigma: 5 })),
    });
    const prior = square(cluster.covariance);
    const rows = Matrix.rand(4, cluster.size, { random: () => random.normal() / 10 });
    const measured = Matrix.rand(4, 1, { random: () => random.normal() });
    const [matrix, vector] = [rows, measured].map((right) => rows.transpose().mmul(right));
    cluster.condition({ matrix: matrix.to1DArray(), vector: vector.to1DArray() });
    return { cluster, prior, rows, measured, matrix, vector };
  }

  it('is the inverse of the summed precisions, and moves the links', () => {
    const { cluster, prior, matrix, vector } = condition([30, 10]);
    const covariance = inverse(inverse(prior).add(matrix));
    const mean = covariance.mmul(vector).to1DArray();
    expectNear(cluster.covariance, covariance, 1e-10);
    expectNear(cluster.mean, mean, 1e-10);
    expectNear(cluster.links[0].receiverAt, [8000 + mean[0], mean[1], 0], 1e-12);
    expect(cluster.links[0].offsetMetres).toBeCloseTo(mean[2], 9);
  });

  it("is Kalman's update for a singular prior, and leaves an exact coordinate alone", () => {
    const { cluster, prior, rows, measured } = condition([30, 0]);
    const cross = prior.mmul(rows.transpose());
    const gain = cross.mmul(inverse(rows.mmul(cross).add(Matrix.eye(4))));
    expectNear(cluster.covariance, Matrix.sub(prior, gain.mmul(cross.transpose())), 1e-10);
    expectNear(cluster.mean, gain.mmul(measured), 1e-10);
    expect(cluster.positionOf(1)[1]).toBeCloseTo(9000, 10);
  });
});
