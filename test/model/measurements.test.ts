import { describe, expect, it } from 'vitest';
import { Random } from '../../src/math/random.ts';
import { PACKED } from '../../src/math/sym3.ts';
import { MEASUREMENT_MODELS } from '../../src/model/measurements/index.ts';
import {
  BY_RECEIVER,
  BY_TARGET,
  BY_TRANSMITTER,
  CURVATURE_SIZE,
  Geometry,
  VALUE,
} from '../../src/model/measurements/model.ts';
import { times } from '../support/scenes.ts';

/** `state` is the target's, the receiver's and the transmitter's coordinates. */
function evaluate(model, state) {
  const values = Float64Array.from(state);
  const geometry = Object.assign(new Geometry(values, values), { receiverAt: 3, transmitterAt: 6 });
  const prediction = new Float64Array(BY_TARGET + 3).fill(NaN);
  const curvature = new Float64Array(CURVATURE_SIZE).fill(NaN);
  model.predict(geometry, prediction, 0);
  model.curvature(geometry, curvature);
  const hessian = times(9, () => times(9, () => 0));
  [
    [0, 3],
    [0, 6],
    [6, 3],
  ].forEach(([a, b], pair) => {
    for (const [row, column, sign] of [
      [a, a, 1],
      [b, b, 1],
      [a, b, -1],
      [b, a, -1],
    ]) {
      times(3, (i) =>
        times(3, (j) => (hessian[row + i][column + j] += sign * curvature[6 * pair + PACKED[3 * i + j]])),
      );
    }
  });
  const gradient = [BY_TARGET, BY_RECEIVER, BY_TRANSMITTER].flatMap((at) => [
    ...prediction.slice(at, at + 3),
  ]);
  return { value: prediction[VALUE], gradient, hessian };
}

const near = (values) => values.map((value) => expect.closeTo(value, 7));

// Target (3, 4), receiver (6, 0), transmitter at the origin: both legs are 5 and the baseline is 6.
const HAND_WORKED = {
  bistatic: { value: 10, path: 10, gradient: [0, 1.6, 0, 0.6, -0.8, 0, -0.6, -0.8, 0] },
  excess: { value: 4, path: 10, gradient: [0, 1.6, 0, -0.4, -0.8, 0, 0.4, -0.8, 0] },
  direct: { value: 5, path: 10, gradient: [-0.6, 0.8, 0, 0.6, -0.8, 0, 0, 0, 0] },
  roundTrip: { value: 10, path: 10, gradient: [-1.2, 1.6, 0, 1.2, -1.6, 0, 0, 0, 0] },
};

describe.each(MEASUREMENT_MODELS)('$name', (model) => {
  it('gives the hand-worked range, gradient and path', () => {
    const expected = HAND_WORKED[model.name];
    const { value, gradient } = evaluate(model, [3, 4, 0, 6, 0, 0, 0, 0, 0]);
    expect(value).toBe(expected.value);
    expect(gradient).toEqual(near(expected.gradient));
    expect(model.pathMetres(value, model.usesTransmitter ? 6 : 0)).toBe(expected.path);
  });

  it('has the gradient and curvature of finite differences', () => {
    const random = new Random(2);
    const step = 1e-5;
    for (let trial = 0; trial < 20; trial++) {
      const state = times(9, () => random.between(-10, 10));
      const { gradient, hessian } = evaluate(model, state);
      state.forEach((_, i) => {
        const [above, below] = [step, -step].map((by) => evaluate(model, state.with(i, state[i] + by)));
        expect(gradient[i]).toBeCloseTo((above.value - below.value) / (2 * step), 7);
        expect(hessian[i]).toEqual(
          near(above.gradient.map((value, j) => (value - below.gradient[j]) / (2 * step))),
        );
      });
      expect(Math.hypot(...gradient.slice(3, 6))).toBeLessThan(model.sensorGain + 1e-12);
    }
  });

  it('is finite with every node in one place', () => {
    const { value, gradient, hessian } = evaluate(
      model,
      times(9, () => 7),
    );
    expect(value).toBeCloseTo(0, 8);
    expect([...gradient, ...hessian.flat()].every(Number.isFinite)).toBe(true);
  });
});
