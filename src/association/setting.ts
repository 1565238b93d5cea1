import type { Budget } from './budget.ts';
import type { LinkView } from './link-view.ts';
import type { Odds } from './odds.ts';
import type { Scan } from './scan.ts';
import type { Space } from './space.ts';

/** All that one round of association goes by. */
export interface Setting {
  readonly scan: Scan;
  readonly space: Space;
  readonly odds: Odds;
  /** With the sensors as they are believed to be in this round. */
  readonly view: LinkView;
  readonly budget: Budget;
}

/** In standard deviations: a detection further than this from its prediction is not that target's. */
export const GATE_SIGMAS = 4;
export const LOG_TWO_PI = Math.log(2 * Math.PI);

/** A target that the detections suggest. */
export interface Found {
  /** At most one a link, ascending. */
  readonly detections: readonly number[];
  readonly point: Float64Array;
  readonly existence: number;
  /** ln of its likelihood ratio, which ranks those whose `existence` rounds to one. */
  readonly logWeight: number;
}
