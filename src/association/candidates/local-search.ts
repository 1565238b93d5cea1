// Local search on a long tuple, one link at a time: it drops the link's detection, takes a free one, or swaps with
// another sure target, for as long as their scores rise.
import { copyOf } from '../../math/arrays.ts';
import { quadraticForm } from '../../math/sym3.ts';
import type { Context } from '../context.ts';
import { Run, type Tuple } from '../scan.ts';
import { GATE_SIGMAS, SURE_TARGETS } from '../thresholds.ts';
import { Fit } from './fit.ts';

export interface Fitted extends Tuple {
  point: Float64Array;
  covariance: Float64Array;
  score: number;
}

export class LocalSearch {
  /** By detection: the sure target that has it. */
  readonly owners = new Map<number, Fitted>();
  private readonly fit: Fit;

  constructor(
    private readonly context: Context,
    private readonly leastHits: number,
  ) {
    this.fit = new Fit(context);
  }

  /** Undefined if the tuple is too short, or has no weight. */
  fitted(detections: readonly number[], start: Float64Array): Fitted | undefined {
    const { fit, leastHits } = this;
    if (detections.length < leastHits || !fit.run(detections, detections.length, start)) return undefined;
    const { model, covariance, score, logWeight } = fit;
    return { detections, point: copyOf(model.point), covariance: copyOf(covariance), score, logWeight };
  }

  own(target: Fitted): void {
    for (const detection of target.detections) this.owners.set(detection, target);
  }

  /** Changes `target`, and any rival that it swaps with, in place. Only the owner of detections may swap them. */
  improve(target: Fitted): void {
    const { scan } = this.context;
    const isOwner = this.owners.get(target.detections[0]) === target;
    for (let sweep = 0, isChanged = true; sweep < SURE_TARGETS.maxSweeps && isChanged; sweep++) {
      isChanged = false;
      for (const link of scan.heard) {
        for (const wanted of [undefined, ...this.inGate(target, link)]) {
          const held = target.detections.find((detection) => scan.link[detection] === link);
          const rival = wanted === undefined ? undefined : this.owners.get(wanted);
          if (wanted === held || (rival && !isOwner)) continue;
          const mine = this.fitted(exchange(target, held, wanted), target.point);
          const theirs = rival && this.fitted(exchange(rival, wanted, held), rival.point);
          if (!mine || (rival && !theirs)) continue;
          if (mine.score + (theirs?.score ?? 0) <= target.score + (rival?.score ?? 0)) continue;
          if (held !== undefined) this.owners.delete(held);
          Object.assign(target, mine);
          if (isOwner) this.own(target);
          if (rival) this.own(Object.assign(rival, theirs));
          isChanged = true;
        }
      }
    }
  }

  private inGate({ point, covariance }: Fitted, link: number): number[] {
    const { scan, predictor } = this.context;
    const { value: predicted, x, y, z } = predictor.predict(link, point).tangent;
    const fromPosition = quadraticForm(covariance, 0, x, y, z);
    const variance = scan.coarsestMetres[link] ** 2 + predictor.variance(link) + fromPosition;
    const gate = GATE_SIGMAS * Math.sqrt(variance);
    const run = new Run(scan.first[link], scan.first[link + 1]);
    run.narrow(run, scan.rangeMetres, predicted - gate, predicted + gate);
    return Array.from({ length: run.to - run.from }, (_, index) => run.from + index);
  }
}

function exchange({ detections }: Fitted, given: number | undefined, taken: number | undefined): number[] {
  const kept = detections.filter((detection) => detection !== given);
  return taken === undefined ? kept : [...kept, taken].sort((a, b) => a - b);
}
