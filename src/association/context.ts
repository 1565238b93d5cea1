import { PositionBlock } from '../math/position-block.ts';
import type { Sensors } from '../model/sensors.ts';
import type { Budget } from './budget.ts';
import { LinkPredictor } from './link-predictor.ts';
import type { Odds } from './odds.ts';
import { areErrorsShared } from './shared-errors.ts';
import type { Survey } from './survey.ts';

/** All that one round of association depends on. */
export interface Context extends Omit<Survey, 'spans'> {
  readonly odds: Odds;
  /** With the sensors as they are believed to be in this round. */
  readonly predictor: LinkPredictor;
  /** The same again for the cell under search, whose predictions a fit must not overwrite. */
  readonly cellPredictor: LinkPredictor;
  /** Whether the search must follow the errors that links share. */
  readonly isShared: boolean;
  readonly budget: Budget;
  readonly block: PositionBlock;
}

export function createContext(survey: Survey, odds: Odds, sensors: Sensors, budget: Budget): Context {
  const { scan, space } = survey;
  const block = new PositionBlock(space.frame.dim);
  const [predictor, cellPredictor] = [0, 1].map(() => new LinkPredictor(scan.links, sensors, block.dim));
  // A sensor may stand at the centre, where its links have no gradient.
  const isShared = [space.centre, space.grid[0]].some((point) => areErrorsShared(scan, predictor, point));
  return { scan, space, odds, predictor, cellPredictor, isShared, budget, block };
}
