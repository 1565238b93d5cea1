// One node's algebra at each size, against ml-matrix. Every operand lies at an offset, between numbers that must not change.
import { CholeskyDecomposition, determinant, EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { Block, packedAt } from '../../src/math/block.ts';
import { PositionBlock } from '../../src/math/position-block.ts';
import { Random } from '../../src/math/random.ts';
import { rotateAxes } from '../../src/math/sym3.ts';
import { relativeDifference } from '../support/reference.ts';
import { times } from '../support/scenes.ts';

const AT = 2;
const padded = (values) => Float64Array.of(77, 77, ...values, 77);
function unpadded(values) {
  expect([values[0], values[1], values.at(-1)]).toEqual([77, 77, 77]);
  return [...values.slice(AT, -1)];
}
const near = (values) => [...values].map((value) => expect.closeTo(value, 10));

/** Random operands over a block's unknowns, and their forms in its layout. */
function operands(dim, size) {
  const random = new Random(10 * size + dim);
  const free = times(size, (i) => i).filter((i) => dim === 3 || i !== 2);
  const vector = () => Matrix.columnVector(free.map(() => random.normal()));
  const definite = () => {
    const wide = new Matrix(free.map(() => times(size + 2, () => random.normal())));
    const product = wide.mmul(wide.transpose());
    return product.add(product.transpose());
  };
  const spread = (column) => times(size, (i) => (free.includes(i) ? column.get(free.indexOf(i), 0) : 0));
  const pack = (matrix) => {
    const packed = times((size * (size + 1)) / 2, () => 0);
    free.forEach((i, a) =>
      free.slice(0, a + 1).forEach((j, b) => (packed[packedAt(i, j)] = matrix.get(a, b))),
    );
    return packed;
  };
  return { free, m: definite(), n: definite(), u: vector(), v: vector(), spread, pack };
}

it("packs the position's six entries first, and then each further row", () => {
  expect(times(5, (i) => times(5, (j) => packedAt(i, j)))).toEqual([
    [0, 1, 2, 6, 10],
    [1, 3, 4, 7, 11],
    [2, 4, 5, 8, 12],
    [6, 7, 8, 9, 13],
    [10, 11, 12, 13, 14],
  ]);
});

describe.each(
  [2, 3].flatMap((dim) => [
    ...[3, 4, 5].map((size) => ['Block', size, dim, new Block(dim, size)]),
    ['PositionBlock', 3, dim, new PositionBlock(dim)],
  ]),
)('a %s of size %i in %i-D', (_, size, dim, block) => {
  const { free, m, n, u, v, spread, pack } = operands(dim, size);
  const [packedM, flatU, flatV] = [padded(pack(m)), padded(spread(u)), padded(spread(v))];
  const root = inverse(new CholeskyDecomposition(m).lowerTriangularMatrix);
  const outer = (a, b) => a.mmul(b.transpose());

  it('adds and multiplies vectors', () => {
    expect(block.free).toEqual(free);
    expect(block.dot(flatU, AT, flatV, AT)).toBeCloseTo(u.dot(v), 12);
    expect([...block.difference(flatU, AT, flatV, AT)]).toEqual(near(spread(Matrix.sub(u, v))));
    const sum = flatV.slice();
    block.addScaled(3, flatU, AT, sum, AT);
    expect(unpadded(sum)).toEqual(near(spread(Matrix.mul(u, 3).add(v))));
    const vectors = Float64Array.from([v, u, v, u].flatMap(spread));
    const combined = block.combine(padded([5, 7, -2]), AT, Int32Array.of(1, 2, 0, 1), vectors, 1, 3);
    expect([...combined]).toEqual(near(spread(Matrix.mul(u, -2).add(Matrix.mul(v, 5)))));
  });

  it('gives traces, quadratic forms and outer products', () => {
    expect(block.trace(packedM, AT)).toBeCloseTo(m.trace(), 10);
    expect(block.quadraticForm(packedM, AT, flatV, AT)).toBeCloseTo(v.dot(m.mmul(v)), 10);
    const [withOuter, withProduct] = [packedM.slice(), Float64Array.from(pack(m))];
    block.addOuter(withOuter, AT, -0.5, flatV, AT);
    expect(unpadded(withOuter)).toEqual(near(pack(outer(v, v).mul(-0.5).add(m))));
    block.addSymmetricProduct(withProduct, flatU, AT, Float64Array.from(spread(v)));
    expect([...withProduct]).toEqual(near(pack(outer(u, v).add(outer(v, u)).add(m))));
  });

  it("has the inverse of Cholesky's factor as a root, and applies it", () => {
    const [flatRoot, out] = times(2, () => padded(pack(n)));
    expect(block.tryFactor(packedM, AT, 0, flatRoot, AT)).toBe(true);
    expect(unpadded(flatRoot)).toEqual(near(pack(root)));
    const [forward, back] = [flatV.slice(), flatV.slice()];
    block.applyRoot(flatRoot, AT, forward, AT);
    expect(unpadded(forward)).toEqual(near(spread(root.mmul(v))));
    block.applyRootTransposed(flatRoot, AT, back, AT);
    expect(unpadded(back)).toEqual(near(spread(root.transpose().mmul(v))));
    block.sandwich(flatRoot, AT, Float64Array.from(pack(n)), out, AT);
    expect(unpadded(out)).toEqual(near(pack(root.transpose().mmul(n).mmul(root))));
  });

  it('inverts and solves, and gives volumes and Mahalanobis distances', () => {
    const out = padded(pack(n));
    block.invert(packedM, AT, 1e-9, out, AT);
    expect(unpadded(out)).toEqual(near(pack(inverse(m))));
    const solved = Float64Array.from(spread(v));
    expect(block.solve(solved)).toBeCloseTo(v.dot(inverse(m).mmul(v)), 10);
    expect([...solved]).toEqual(near(spread(inverse(m).mmul(v))));
    expect(block.logVolume()).toBeCloseTo(-Math.log(determinant(m)) / 2, 10);
    const gap = Matrix.sub(u, v);
    expect(block.squaredMahalanobis(padded(pack(n)), AT, flatU, flatV, AT)).toBeCloseTo(
      gap.dot(inverse(n).mmul(gap)),
      10,
    );
  });

  it('refuses a matrix that is not positive definite, and gives a singular one the ridge', () => {
    for (const last of [-1, 0, NaN]) {
      const diagonal = Matrix.diag(free.map(() => 1).with(-1, last));
      expect(block.tryFactor(padded(pack(diagonal)), AT, 0)).toBe(false);
    }
    const out = padded(pack(n));
    const ridge = v.dot(v) / 100;
    block.invert(padded(pack(outer(v, v))), AT, ridge, out, AT);
    const expected = inverse(Matrix.eye(free.length).mul(ridge).add(outer(v, v)));
    expect(relativeDifference([unpadded(out)], [pack(expected)])).toBeLessThan(1e-9);
  });

  it('finds eigenvalues and eigenvectors', () => {
    const expected = new EigenvalueDecomposition(m).realEigenvalues;
    expect(block.largestEigenvalue(packedM, AT)).toBeCloseTo(expected.at(-1), 10);
    const { values, vectors } = block.decompose(packedM, AT);
    expected.forEach((value, axis) => {
      expect(values[axis]).toBeCloseTo(value, 10);
      const vector = Matrix.columnVector(free.map((i) => vectors[size * axis + i]));
      expect([...vectors.slice(size * axis, size * (axis + 1))]).toEqual(near(spread(vector)));
      expect(vector.norm()).toBeCloseTo(1, 12);
      expect(relativeDifference(m.mmul(vector), Matrix.mul(vector, value))).toBeLessThan(1e-11);
    });
  });
});

it.each([2, 3])('a PositionBlock gives what a Block of size 3 does, singular or not (%i-D)', (dim) => {
  const { m, n, v, spread, pack } = operands(dim, 3);
  for (const matrix of [m, v.mmul(v.transpose()), Matrix.mul(m, 0)]) {
    const [unrolled, general] = [new PositionBlock(dim), new Block(dim, 3)].map((block) => {
      const [packed, inverted, solved] = [pack(matrix), pack(n), spread(v)].map((list) =>
        Float64Array.from(list),
      );
      const isDefinite = block.tryFactor(packed, 0, 0);
      block.invert(packed, 0, v.dot(v) / 100, inverted, 0);
      const scalars = [block.solve(solved), block.logVolume(), block.largestEigenvalue(packed, 0)];
      return { isDefinite, parts: [block.root, inverted, solved, ...scalars.map((value) => [value])] };
    });
    expect(unrolled.isDefinite).toBe(general.isDefinite);
    general.parts.forEach((part, index) => {
      const largest = Math.max(...part.map(Math.abs));
      part.forEach((value, i) =>
        expect(Math.abs(unrolled.parts[index][i] - value)).toBeLessThanOrEqual(1e-12 * largest),
      );
    });
  }
});

it('finds the largest eigenvalue of a position to rounding, however close the others are', () => {
  const axes = Float64Array.of(2, -1, 2, 2, 2, -1, -1, 2, 2).map((value) => value / 3);
  for (const scale of [1e-120, 1, 1e24]) {
    for (const second of [0, 0.5, 0.9, 0.99, 1 - 1e-6, 1 - 1e-12, 1]) {
      for (const third of [0, second]) {
        const packed = Float64Array.of(scale * second, 0, 0, scale, 0, scale * third);
        rotateAxes(axes, false, packed, 0);
        expect(new PositionBlock(3).largestEigenvalue(packed, 0) / scale).toBeCloseTo(1, 13);
      }
    }
  }
});
