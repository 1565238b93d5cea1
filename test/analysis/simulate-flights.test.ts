// The simulator's flights, against what their positions alone show.
import { describe, expect, it } from 'vitest';
import { simulateScans } from '../../src/api/simulate-scans.ts';
import { eastNorthUp } from '../support/earth.ts';
import { average } from '../support/experiments.ts';
import { apart, offsetFrom } from '../support/scenes.ts';

const pathsOf = ({ instants }) => {
  const paths = new Map();
  for (const { time, targets } of instants)
    for (const target of targets)
      paths.set(target.id, (paths.get(target.id) ?? []).concat({ time, ...target }));
  return [...paths.values()];
};

describe('the flights', () => {
  it.each([
    ['aircraft', 'geodetic', 0.25, 4.7],
    ['aircraft', '2-D', 0.25, 4.7],
    ['drone', '3-D', 0.05, 5.3],
    ['vessel', 'geodetic', 2, 0.21],
    ['vehicle', '3-D', 0.05, 4.01],
    ['person', '2-D', 0.02, 1.51],
  ])('of %s in %s have the velocity that their positions show', (motion, form, step, mostAcceleration) => {
    const { truth } = simulateScans({ motion, form, targets: 2, reportEvery: step, seconds: 800 * step });
    const [errors, accelerations] = [[], []];
    for (const path of pathsOf(truth))
      for (let at = 1; at + 1 < path.length; at++) {
        const [before, { position, velocity }, after] = path.slice(at - 1, at + 2);
        const offset = Array.isArray(position) ? offsetFrom : eastNorthUp;
        const [from, to] = [offset(position, before.position), offset(position, after.position)];
        errors.push(
          apart(
            velocity,
            to.map((value, axis) => (value - from[axis]) / (2 * step)),
          ),
        );
        accelerations.push(apart(before.velocity, after.velocity) / (2 * step));
      }
    // A central difference errs by up to Δa × step ÷ 4 where the acceleration changes by Δa.
    expect(Math.max(...errors)).toBeLessThan((mostAcceleration * step) / 4);
    expect(average(errors)).toBeLessThan((mostAcceleration * step) / 100);
    expect(Math.max(...accelerations)).toBeLessThan(mostAcceleration);
    expect(Math.max(...accelerations)).toBeGreaterThan(mostAcceleration / 10);
  });

  it('turn, change speed, climb and descend within their bounds, at a steady density for hours', () => {
    const options = { form: '3-D', targets: 20, seconds: 20_000, scanSeconds: 200, reportEvery: 20 };
    const { truth } = simulateScans(options);
    const all = truth.instants.flatMap(({ targets }) => targets);
    const within = (values, low, high) => values.every((value) => value > low - 1e-6 && value < high + 1e-6);
    const speedOf = ({ velocity: [east, north] }) => Math.hypot(east, north);
    expect(within(all.map(speedOf), 80, 240)).toBe(true);
    expect(
      within(
        all.map(({ position }) => position[2]),
        900,
        11_500,
      ),
    ).toBe(true);
    const steps = pathsOf(truth).flatMap((path) => path.slice(1).map((now, at) => [path[at], now]));
    const shareOf = (holds) => average(steps.map(([before, now]) => +holds(before, now)));
    const isSteady = (before, now) => Math.abs(speedOf(before) - speedOf(now)) < 1e-6;
    const isTurning = (before, now) => isSteady(before, now) && apart(before.velocity, now.velocity) > 30;
    expect(shareOf(isTurning)).toBeGreaterThan(0.05);
    expect(1 - shareOf(isSteady)).toBeGreaterThan(0.05);
    for (const sign of [1, -1])
      expect(shareOf(({ velocity }) => sign * velocity[2] > 3)).toBeGreaterThan(0.1);

    expect(pathsOf(truth).length).toBeGreaterThan(400);
    for (const half of [all.slice(0, all.length / 2), all.slice(all.length / 2)]) {
      // The middle square has a quarter of the area within the border.
      const isMiddle = ({ position: [x, y] }) => Math.max(Math.abs(x), Math.abs(y)) < 26_250;
      expect(Math.abs(average(half.map((target) => +isMiddle(target))) - 0.25)).toBeLessThan(0.04);
    }
  });

  it('end inside the region if their life is short', () => {
    const paths = pathsOf(simulateScans({ lifeSeconds: 20, seconds: 200 }).truth);
    expect(average(paths.slice(0, -4).map((path) => path.length))).toBeCloseTo(20, -1);
    expect(paths.every((path) => path.at(-1).isDue)).toBe(true);
  });
});
