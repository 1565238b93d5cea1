// The shortcuts that the general code takes, each against the long way round.
import { expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/api/limits.ts';
import { planJob } from '../../src/api/localize.ts';
import { Minima } from '../../src/graph/minima.ts';
import { Locator } from '../../src/initialize/locator.ts';
import { multiStart } from '../../src/initialize/multi-start.ts';
import { priorVariancesOf } from '../../src/initialize/start.ts';
import { Random } from '../../src/math/random.ts';
import { Linearisation } from '../../src/model/linearisation.ts';
import { randomScene } from '../support/scenes.ts';

const plan = (request) => planJob(request, DEFAULT_LIMITS);

it('where the start trusts the linear solution alone, a multi-start finds no other', () => {
  const random = new Random(72);
  let trusted = 0;
  for (let scene = 0; scene < 300; scene++) {
    const { problem } = plan(randomScene(random).request).scene;
    const searched = new Minima(problem.block);
    searched.isHeadingForOne = () => false;
    const locator = new Locator(new Linearisation(problem), problem.sensors.position);
    for (let target = 0; target < problem.targets.count; target++) {
      locator.aimAt(target, priorVariancesOf(problem));
      const { lowestChiSquare } = locator.locate();
      if (locator.closedForm.count > 0 || locator.closedForm.spreadMetres === Infinity) continue;
      trusted++;
      searched.clear();
      multiStart(locator.objective, searched);
      const good = searched.found.filter(({ chiSquare }) => chiSquare < lowestChiSquare + 25);
      expect(good.map(({ chiSquare }) => chiSquare)).toEqual([expect.closeTo(lowestChiSquare, 1)]);
    }
  }
  expect(trusted).toBeGreaterThan(400);
});
