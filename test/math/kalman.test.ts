import { inverse, Matrix } from 'ml-matrix';
import { expect, it } from 'vitest';
import { Plane, PointFilter } from '../../src/math/kalman.ts';
import { Random } from '../../src/math/random.ts';

it('filters a point to the posterior that a dense inverse gives, in place or into another filter', () => {
  const random = new Random(1);
  const mean = Float64Array.of(1, -2, 3);
  let information = inverse(
    new Matrix([
      [4, 1, -1],
      [1, 9, 2],
      [-1, 2, 5],
    ]),
  );
  let weighted = information.mmul(Matrix.columnVector([...mean]));
  let filter = new PointFilter();
  filter.begin(mean, Float64Array.of(4, 1, -1, 9, 2, 5));
  for (let step = 0; step < 6; step++) {
    const gradient = Float64Array.from({ length: 3 }, () => random.normal());
    const [value, measured, noiseVariance] = [random.normal(), 5 * random.normal(), 0.5 + step];
    filter.predict(new Plane().set(value, gradient, 0));
    const next = step % 2 === 0 ? filter : new PointFilter();
    next.update(filter, measured - filter.predicted, filter.variance + noiseVariance);
    filter = next;
    const g = Matrix.columnVector([...gradient]);
    information = information.add(g.mmul(g.transpose()).div(noiseVariance));
    weighted = weighted.add(g.mul((measured - value) / noiseVariance));
  }
  const covariance = inverse(information);
  const { x, y, z, xx, xy, xz, yy, yz, zz } = filter;
  const expected = [...covariance.mmul(weighted).to1DArray(), ...covariance.to1DArray()];
  expect([x, y, z, xx, xy, xz, xy, yy, yz, xz, yz, zz]).toEqual(
    expected.map((value) => expect.closeTo(value, 10)),
  );
});
