import type { Block } from '../math/block.ts';
import { Quadratic } from '../math/quadratic.ts';
import { mirrorSlackChiSquare } from '../model/private-sensors.ts';
import { Descent, type KnownMinima } from './descent.ts';
import { isPoorFit } from './goodness-of-fit.ts';
import { fitOffset, type Objective } from './objective.ts';
import { MINIMA } from './thresholds.ts';

export class Minimum extends Quadratic {
  /** True if the problem has no region. */
  isInRegion = true;
}

/** The distinct local minima found so far for one target, lowest first. */
export class Minima implements KnownMinima {
  /** The first `count` are valid, until the next `clear`. The rest are spare. */
  readonly list: Minimum[] = [];
  count = 0;
  readonly descent: Descent;
  private readonly probe: Quadratic;
  private slackChiSquare = 0;

  constructor(private readonly block: Block) {
    this.descent = new Descent(block);
    this.probe = new Quadratic(block);
  }

  get found(): Minimum[] {
    return this.list.slice(0, this.count);
  }

  get lowestChiSquare(): number {
    return this.count > 0 ? this.list[0].chiSquare : Infinity;
  }

  /** A minimum outside the region, however low, says nothing against one inside it. */
  get lowestChiSquareInRegion(): number {
    for (let index = 0; index < this.count; index++)
      if (this.list[index].isInRegion) return this.list[index].chiSquare;
    return Infinity;
  }

  get hopelessChiSquare(): number {
    return this.lowestChiSquareInRegion + MINIMA.hopelessChiSquare + this.slackChiSquare;
  }

  clear(): void {
    this.count = 0;
  }

  /** For one that was found elsewhere, and is no lower than the last. */
  append(): Minimum {
    return (this.list[this.count++] ??= new Minimum(this.block));
  }

  /** Drops the minima that only the region has kept in the list, unless they fit. */
  dropMisfits({ problem, target }: Objective): void {
    for (; this.count > 1; this.count--) {
      const worst = this.list[this.count - 1].chiSquare;
      if (worst <= this.lowestChiSquare + MINIMA.hopelessChiSquare || !isPoorFit(problem, target, worst))
        return;
    }
  }

  /** Both in metres and in that minimum's standard deviations. */
  isHeadingForOne(point: Float64Array, step: Float64Array): boolean {
    const { block } = this;
    for (let index = 0; index < this.count; index++) {
      const known = this.list[index];
      const offset = block.difference(point, 0, known.point, 0);
      const squareMetres = MINIMA.headingShare * block.dot(offset, 0, offset, 0);
      const squareSigmas = MINIMA.headingShare * block.quadraticForm(known.information, 0, offset, 0);
      block.addScaled(1, step, 0, offset, 0);
      if (
        block.dot(offset, 0, offset, 0) < squareMetres &&
        block.quadraticForm(known.information, 0, offset, 0) < squareSigmas
      )
        return true;
    }
    return false;
  }

  /** Descends from the first `count` coordinates at `starts[at…]`, and keeps the end if it is new and not hopeless. */
  descendFrom(
    objective: Objective,
    toleranceSigmas: number,
    starts: Float64Array,
    at = 0,
    count = this.block.size,
  ): void {
    const { list } = this;
    if (this.count === 0) this.slackChiSquare = mirrorSlackChiSquare(objective.problem, objective.target);
    const found = (list[this.count] ??= new Minimum(this.block)).at(starts, at, count);
    if (count < this.block.size) fitOffset(objective, found);
    if (!this.descent.descend(objective, found, toleranceSigmas, this)) return;
    const { chiSquare } = found;
    if (!(chiSquare < this.hopelessChiSquare)) return;
    found.isInRegion = objective.problem.region?.contains(found.point, 0) ?? true;

    let place = 0;
    while (place < this.count && !this.coincide(objective, list[place], found)) place++;
    if (place < this.count) {
      if (chiSquare >= list[place].chiSquare - MINIMA.tieChiSquare) return;
      list[this.count] = list[place];
    } else if (this.count < MINIMA.capacity) {
      this.count++;
    }
    // In a full list, the worst ends up beyond `count`.
    for (; place > 0 && list[place - 1].chiSquare > chiSquare + MINIMA.tieChiSquare; place--)
      list[place] = list[place - 1];
    list[place] = found;
    while (list[this.count - 1].chiSquare > this.hopelessChiSquare) this.count--;
  }

  private coincide(objective: Objective, a: Minimum, b: Minimum): boolean {
    if (Math.max(a.squaredMahalanobis(b.point), b.squaredMahalanobis(a.point)) > MINIMA.sameMinimum)
      return false;
    const { probe } = this;
    for (let i = 0; i < probe.point.length; i++) probe.point[i] = (a.point[i] + b.point[i]) / 2;
    objective.evaluate(probe);
    return probe.chiSquare <= Math.max(a.chiSquare, b.chiSquare) + MINIMA.noRidgeChiSquare;
  }
}
