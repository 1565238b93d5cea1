// One target's χ² with the sensors held still: the twin of `target/fixed-sensors.ts`, two links at a time.
import { KNEE_SHARE, LOCAL_PAIR_SIZE, PRIOR } from './constants';
import {
  add, both, dot, high, highs, invert, low, lows, mul, mulAdd, pair, sub, times, total, totals,
} from './pairs';
import {
  firstLink, given, localLinks, priorInformation, priorPosition, rangeMetres, reachMetres, receiver, sensors,
  sigmaMetres, weight,
} from './workspace';

/** A point, and the quadratic model about it: χ²(point + δ) ≈ χ² − 2 pullᵀδ + δᵀ [xx xy; xy yy] δ. */
@unmanaged @final export class Spot {
  point: v128;
  pull: v128;
  chiSquare: f64;
  xx: f64;
  xy: f64;
  yy: f64;

  @inline copyFrom(other: Spot): void {
    this.point = other.point;
    this.pull = other.pull;
    this.chiSquare = other.chiSquare;
    this.xx = other.xx;
    this.xy = other.xy;
    this.yy = other.yy;
  }

  @inline squaredSigmas(offset: v128): f64 {
    const x = low(offset);
    const y = high(offset);
    return this.xx * x * x + this.yy * y * y + 2 * this.xy * x * y;
  }
}

/** Two links of the target in hand, side by side. An odd one out has a weightless copy beside it. */
@unmanaged @final export class Links {
  receiverX: v128;
  receiverY: v128;
  range: v128;
  weight: v128;
  knee: v128;
  /** From here on, as of the last `evaluate`. */
  residual: v128;
  byTargetX: v128;
  byTargetY: v128;
  byReceiverX: v128;
  byReceiverY: v128;
  /** 1 / length of the leg to the receiver, and of that from the transmitter. */
  backInverse: v128;
  outInverse: v128;

  @inline get next(): Links {
    return changetype<Links>(changetype<usize>(this) + offsetof<Links>());
  }
}

if (offsetof<Links>() != 8 * LOCAL_PAIR_SIZE) ERROR('LOCAL_PAIR_SIZE in layout.ts is not the size of Links.');

/** One of the two. */
@unmanaged @final export class Link {
  @inline get receiverX(): f64 { return this.read(offsetof<Links>('receiverX')); }
  @inline get receiverY(): f64 { return this.read(offsetof<Links>('receiverY')); }
  @inline get range(): f64 { return this.read(offsetof<Links>('range')); }
  @inline get weight(): f64 { return this.read(offsetof<Links>('weight')); }
  @inline get knee(): f64 { return this.read(offsetof<Links>('knee')); }
  @inline get residual(): f64 { return this.read(offsetof<Links>('residual')); }
  @inline get byTargetX(): f64 { return this.read(offsetof<Links>('byTargetX')); }
  @inline get byTargetY(): f64 { return this.read(offsetof<Links>('byTargetY')); }
  @inline get byReceiverX(): f64 { return this.read(offsetof<Links>('byReceiverX')); }
  @inline get byReceiverY(): f64 { return this.read(offsetof<Links>('byReceiverY')); }
  @inline get backInverse(): f64 { return this.read(offsetof<Links>('backInverse')); }

  @inline private read(offset: usize): f64 {
    return load<f64>(changetype<usize>(this) + offset);
  }
}

export let transmitter: i32;
/** No link's knee is above this. */
let kneeMetres: f64;

export function setTransmitter(sensor: i32, mostKneeMetres: f64): void {
  transmitter = sensor;
  kneeMetres = mostKneeMetres;
}

/** The target in hand. Its links are `localLinks` up to `endOfLinks`. */
export let target: i32;
export let endOfLinks = changetype<Links>(0);

@inline export function firstLinks(): Links {
  return changetype<Links>(localLinks);
}

@inline export function linkAt(index: i32): Link {
  return changetype<Link>(changetype<usize>(localLinks) + (index >> 1) * offsetof<Links>() + ((index & 1) << 3));
}

export function aimAt(chosen: i32): void {
  target = chosen;
  let links = firstLinks();
  for (let link = firstLink[chosen], end = firstLink[chosen + 1]; link < end; link += 2, links = links.next) {
    const isOdd = link + 1 == end;
    const one = sensors.pair(3 * receiver[link]);
    const other = sensors.pair(3 * receiver[isOdd ? link : link + 1]);
    links.receiverX = lows(one, other);
    links.receiverY = highs(one, other);
    links.range = isOdd ? rangeMetres.both(link) : rangeMetres.pair(link);
    links.weight = isOdd ? pair(weight[link], 0) : weight.pair(link);
    links.knee = times(isOdd ? sigmaMetres.both(link) : sigmaMetres.pair(link), KNEE_SHARE);
  }
  endOfLinks = links;
}

/** Writes the model about `spot.point`. */
@inline export function evaluate(spot: Spot): void {
  evaluateLinks(spot);
  if (given[target] == PRIOR) addPrior(spot);
}

/** Below its knee k, a leg d is (d²/k + k) / 2: see `ranges/leg.ts`. */
export function evaluateLinks(spot: Spot): void {
  const point = spot.point;
  const x = lows(point, point);
  const y = highs(point, point);
  const outX = sub(x, sensors.both(3 * transmitter));
  const outY = sub(y, sensors.both(3 * transmitter + 1));
  const outSquare = dot(outX, outX, outY, outY);
  const outDistance = f64x2.sqrt(outSquare);
  const isOutShort = !(low(outDistance) > kneeMetres);
  let out = outDistance;
  let outInverse = invert(out);
  let chiSquare = both(0), pullX = both(0), pullY = both(0), xx = both(0), xy = both(0), yy = both(0);
  for (let links = firstLinks(); links != endOfLinks; links = links.next) {
    if (isOutShort) {
      outInverse = invert((out = f64x2.pmax(outDistance, links.knee)));
      out = times(mulAdd(outSquare, outInverse, out), 0.5);
    }
    const backX = sub(links.receiverX, x);
    const backY = sub(links.receiverY, y);
    const square = dot(backX, backX, backY, backY);
    const distance = f64x2.sqrt(square);
    let back = f64x2.pmax(distance, links.knee);
    const inverse = (links.backInverse = invert(back));
    if (v128.any_true(f64x2.lt(distance, back))) back = times(mulAdd(square, inverse, back), 0.5);
    links.outInverse = outInverse;
    const residual = (links.residual = sub(links.range, add(back, out)));
    const byX = (links.byTargetX = sub(mul(outX, outInverse), (links.byReceiverX = mul(backX, inverse))));
    const byY = (links.byTargetY = sub(mul(outY, outInverse), (links.byReceiverY = mul(backY, inverse))));
    const force = mul(links.weight, residual);
    const weightedX = mul(links.weight, byX);
    chiSquare = mulAdd(force, residual, chiSquare);
    pullX = mulAdd(force, byX, pullX);
    pullY = mulAdd(force, byY, pullY);
    xx = mulAdd(weightedX, byX, xx);
    xy = mulAdd(weightedX, byY, xy);
    yy = mulAdd(mul(links.weight, byY), byY, yy);
  }
  spot.pull = totals(pullX, pullY);
  spot.chiSquare = total(chiSquare);
  spot.xx = total(xx);
  spot.xy = total(xy);
  spot.yy = total(yy);
}

export function addPrior(spot: Spot): void {
  const offset = sub(priorPosition.pair(3 * target), spot.point);
  const m = priorInformation.from(6 * target);
  const pull = dot(m.pair(0), lows(offset, offset), pair(m[1], m[3]), highs(offset, offset));
  spot.pull = add(spot.pull, pull);
  spot.chiSquare += total(mul(pull, offset));
  spot.xx += m[0];
  spot.xy += m[1];
  spot.yy += m[3];
}

/** 1 where a leg with this inverse length is above its knee, and 0 where it is not. */
@inline export function isAboveKnee(inverse: v128, knee: v128): v128 {
  return v128.and(both(1), f64x2.lt(mul(inverse, knee), both(1 - 1e-15)));
}

/** Adds what Gauss-Newton leaves out at the point last evaluated: −Σ weight · residual · (I − uuᵀ) / length. */
export function addCurvature(spot: Spot): void {
  let round = both(0), xx = both(0), xy = both(0), yy = both(0);
  for (let links = firstLinks(); links != endOfLinks; links = links.next) {
    const force = mul(links.weight, links.residual);
    const back = mul(mul(force, links.backInverse), isAboveKnee(links.backInverse, links.knee));
    const out = mul(mul(force, links.outInverse), isAboveKnee(links.outInverse, links.knee));
    const backX = links.byReceiverX;
    const backY = links.byReceiverY;
    const outX = add(links.byTargetX, backX);
    const outY = add(links.byTargetY, backY);
    round = mulAdd(force, add(links.backInverse, links.outInverse), round);
    xx = add(xx, dot(mul(back, backX), backX, mul(out, outX), outX));
    xy = add(xy, dot(mul(back, backX), backY, mul(out, outX), outY));
    yy = add(yy, dot(mul(back, backY), backY, mul(out, outY), outY));
  }
  spot.xx += total(sub(xx, round));
  spot.xy += total(xy);
  spot.yy += total(sub(yy, round));
}

/** Information so small that χ² changes by only 0.01 across the target's whole reach. */
@inline export function negligibleInformation(): f64 {
  return 0.01 / (reachMetres[target] * reachMetres[target]);
}
