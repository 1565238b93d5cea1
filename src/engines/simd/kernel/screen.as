// The twin of the loops over a member's links in `diagnosis/screen.ts`.
import { LEAST_LINEAR_SHARE, MOST_LINEAR_SHARE, NEGLIGIBLE_BEND, PROBE_SIGMAS } from './constants';
import { aimAt, endOfLinks, evaluateLinks, firstLinks, isAboveKnee, Spot, target } from './objective';
import { add, both, dot, high, highs, low, lows, mul, mulAdd, pair, sub, times, total } from './pairs';
import { Axes } from './sym2';
import {
  clusterCovariance, clusterSize, firstLink, receiver, screened, sensorColumn, targetCovariance, targets,
} from './workspace';

const spot = changetype<Spot>(memory.data(offsetof<Spot>(), 16));
const axes = changetype<Axes>(memory.data(offsetof<Axes>(), 16));

/**
 * Whether the ranges are straight across the member's covariance, less its part that moves with the scene, which is
 * in `screened`. Leaves there the leverage, Σ weight · the sensors' variance along the link.
 */
export function screen(member: i32): bool {
  const sceneXx = screened[0], sceneXy = screened[1], sceneYy = screened[3];
  const own = targetCovariance.from(6 * member);
  const xx = own[0] - sceneXx, xy = own[1] - sceneXy, yy = own[3] - sceneYy;
  aimAt(member);
  spot.point = targets.pair(3 * member);
  evaluateLinks(spot);
  let leverage = both(0), squaredBend = both(0);
  let link = firstLink[member];
  for (let links = firstLinks(); links != endOfLinks; links = links.next, link += 2) {
    const x = links.byReceiverX, y = links.byReceiverY;
    const variance = pair(
      varianceAlong(link, lows(x, y)),
      link + 1 < firstLink[member + 1] ? varianceAlong(link + 1, highs(x, y)) : 0,
    );
    const ofScene = quadraticForm(sceneXx, sceneXy, sceneYy, links.byTargetX, links.byTargetY);
    const ofShape = f64x2.pmax(both(0), sub(variance, ofScene));
    leverage = mulAdd(links.weight, variance, leverage);
    links.weight = f64x2.div(links.weight, mulAdd(links.weight, ofShape, both(1)));
    // A leg bends by tr(KΣ): the variance across it, over its length.
    const alongBack = mul(quadraticForm(xx, xy, yy, x, y), isAboveKnee(links.backInverse, links.knee));
    const alongOut = mul(
      quadraticForm(xx, xy, yy, add(links.byTargetX, x), add(links.byTargetY, y)),
      isAboveKnee(links.outInverse, links.knee),
    );
    const trace = both(xx + yy);
    const twiceBend = dot(sub(trace, alongBack), links.backInverse, sub(trace, alongOut), links.outInverse);
    squaredBend = mulAdd(mul(links.weight, twiceBend), twiceBend, squaredBend);
  }
  screened[0] = total(leverage);
  return total(squaredBend) / 4 < NEGLIGIBLE_BEND * NEGLIGIBLE_BEND || staysLinear(xx, xy, yy);
}

@inline function quadraticForm(xx: f64, xy: f64, yy: f64, x: v128, y: v128): v128 {
  return dot(x, dot(x, both(xx), y, both(2 * xy)), y, times(y, yy));
}

@inline function varianceAlong(link: i32, direction: v128): f64 {
  const column = sensorColumn[receiver[link]];
  if (column < 0) return 0;
  const block = clusterCovariance.from(column * (clusterSize + 1));
  const x = lows(direction, direction), y = highs(direction, direction);
  return total(mul(dot(block.pair(0), x, block.pair(clusterSize), y), direction));
}

/** Whether the ranges change as their gradients say, three sigma out along each axis. */
function staysLinear(xx: f64, xy: f64, yy: f64): bool {
  // With each range set to its prediction, χ² at a probe is how much the ranges have changed.
  let linearXx = both(0), linearXy = both(0), linearYy = both(0);
  for (let links = firstLinks(); links != endOfLinks; links = links.next) {
    links.range = sub(links.range, links.residual);
    linearXx = mulAdd(mul(links.weight, links.byTargetX), links.byTargetX, linearXx);
    linearXy = mulAdd(mul(links.weight, links.byTargetX), links.byTargetY, linearXy);
    linearYy = mulAdd(mul(links.weight, links.byTargetY), links.byTargetY, linearYy);
  }
  axes.find(xx, xy, yy);
  for (let side = 0; side < 4; side++) {
    const length = (side & 1 ? -PROBE_SIGMAS : PROBE_SIGMAS) * sqrt(max(0, side < 2 ? axes.least : axes.most));
    const offset = times(side < 2 ? axes.leastAxis : axes.mostAxis, length);
    const x = low(offset), y = high(offset);
    const linear = total(linearXx) * x * x + 2 * total(linearXy) * x * y + total(linearYy) * y * y;
    spot.point = add(targets.pair(3 * target), offset);
    evaluateLinks(spot);
    const share = 1 + (spot.chiSquare - linear) / max(linear, PROBE_SIGMAS * PROBE_SIGMAS);
    if (!(share > LEAST_LINEAR_SHARE && share < MOST_LINEAR_SHARE)) return false;
  }
  return true;
}
