// The twin of `target/free-sensors.ts`. A receiver is on one link at most, so one batch takes them all.
import {
  CHI_SQUARE, INFORMATION, LINEARISATION_ERROR, LOG_NOISE_VOLUME, MAX_PASSES, PRIOR, PULL,
} from './constants';
import { factorCholesky, solveLower, solveUpper } from './dense';
import { addPrior, aimAt, evaluateLinks, firstLinks, linkAt, Spot, target } from './objective';
import { add, both, dot, high, highs, low, lows, mul, mulAdd, pair, sub, total, totals } from './pairs';
import {
  cavityCovariance, cavityMean, cavityOffset, firstColumn, firstLink, freeModel, gains, given, innovation,
  noiseRoot, receiverSlot, whitenedResidual, whitenedX, whitenedY,
} from './workspace';

const spot = changetype<Spot>(memory.data(offsetof<Spot>(), 16));
const model = changetype<Spot>(memory.data(offsetof<Spot>(), 16));
/** The target's links, that rounded up to an even number, and its columns. */
let linkCount: i32;
let size: i32;
let width: i32;

/**
 * Writes `freeModel` as a quadratic model of the general code, with χ² infinite if rounding defeats it, and leaves
 * the sensors' offset from the cavity's mean in `cavityOffset`.
 */
export function evaluateFree(chosen: i32, x: f64, y: f64): void {
  aimAt(chosen);
  linkCount = firstLink[chosen + 1] - firstLink[chosen];
  size = (linkCount + 1) & ~1;
  width = firstColumn[chosen + 1] - firstColumn[chosen];
  spot.point = pair(x, y);
  cavityOffset.clear(width);
  predict();
  for (let pass = 1; ; pass++) {
    if (!factorNoise()) {
      freeModel[CHI_SQUARE] = Infinity;
      return;
    }
    whiten();
    moveSensors();
    predict();
    // Swap the linear residuals in χ² for the true ones, so that χ² is a value really reached.
    let swap = both(0), error = both(0);
    for (let links = firstLinks(), i = 0; i < size; links = links.next, i += 2) {
      const gap = sub(links.residual, innovation.pair(i));
      swap = mulAdd(mul(links.weight, gap), add(links.residual, innovation.pair(i)), swap);
      error = mulAdd(mul(links.weight, gap), gap, error);
    }
    model.chiSquare += total(swap);
    if (total(error) < LINEARISATION_ERROR || pass == MAX_PASSES) break;
  }
  model.point = spot.point;
  if (given[chosen] == PRIOR) addPrior(model);
  writeModel();
}

@inline function slotOf(index: i32): i32 {
  return index < linkCount ? receiverSlot[firstLink[target] + index] : -1;
}

@inline function gradientOf(index: i32): v128 {
  return pair(linkAt(index).byReceiverX, linkAt(index).byReceiverY);
}

/** The link's gradient by its receiver, dotted with the offset. */
@inline function alongOffset(index: i32): f64 {
  return slotOf(index) < 0 ? 0 : total(mul(gradientOf(index), cavityOffset.pair(slotOf(index))));
}

function predict(): void {
  for (let links = firstLinks(), i = 0; i < size; links = links.next, i += 2) {
    const one = placeOf(i), other = placeOf(i + 1);
    links.receiverX = lows(one, other);
    links.receiverY = highs(one, other);
  }
  evaluateLinks(spot);
}

@inline function placeOf(index: i32): v128 {
  const slot = slotOf(index);
  return slot < 0
    ? pair(linkAt(index).receiverX, linkAt(index).receiverY)
    : add(cavityMean.pair(slot), cavityOffset.pair(slot));
}

/** gains = Jθ P, and the factor of noise + Jθ P Jθᵀ. The spare link of an odd number has unit noise. */
function factorNoise(): bool {
  for (let i = 0; i < size; i++) {
    const gain = gains.from(i * width);
    const slot = slotOf(i);
    const upper = cavityCovariance.from(slot * width), lower = upper.from(width);
    const x = both(linkAt(i).byReceiverX), y = both(linkAt(i).byReceiverY);
    if (slot < 0) gain.clear(width);
    else for (let k = 0; k < width; k += 2) gain.setPair(k, dot(x, upper.pair(k), y, lower.pair(k)));
  }
  for (let links = firstLinks(), j = 0; j < size; links = links.next, j += 2) {
    const oneSlot = slotOf(j), otherSlot = slotOf(j + 1);
    const one = oneSlot < 0 ? both(0) : lows(links.byReceiverX, links.byReceiverY);
    const other = otherSlot < 0 ? both(0) : highs(links.byReceiverX, links.byReceiverY);
    const oneGain = gains.from(max(0, oneSlot)), otherGain = gains.from(max(0, otherSlot));
    for (let i = j; i < size; i++) {
      const entries = totals(mul(one, oneGain.pair(i * width)), mul(other, otherGain.pair(i * width)));
      noiseRoot.setPair(i * size + j, entries);
    }
    noiseRoot.addPair(j * (size + 1), pair(1 / low(links.weight), 0));
    noiseRoot.addPair(j * (size + 1) + size, pair(0, j + 1 < linkCount ? 1 / high(links.weight) : 1));
  }
  return factorCholesky(noiseRoot, size, 0);
}

function whiten(): void {
  for (let links = firstLinks(), i = 0; i < size; links = links.next, i += 2) {
    const isReal = pair(1, i + 1 < linkCount ? 1 : 0);
    innovation.setPair(i, add(links.residual, pair(alongOffset(i), alongOffset(i + 1))));
    whitenedResidual.setPair(i, mul(isReal, innovation.pair(i)));
    whitenedX.setPair(i, mul(isReal, links.byTargetX));
    whitenedY.setPair(i, mul(isReal, links.byTargetY));
  }
  solveLower(noiseRoot, size, whitenedResidual);
  solveLower(noiseRoot, size, whitenedX);
  solveLower(noiseRoot, size, whitenedY);
  let chiSquare = both(0), pullX = both(0), pullY = both(0), xx = both(0), xy = both(0), yy = both(0);
  for (let i = 0; i < size; i += 2) {
    const residual = whitenedResidual.pair(i), x = whitenedX.pair(i), y = whitenedY.pair(i);
    chiSquare = mulAdd(residual, residual, chiSquare);
    pullX = mulAdd(residual, x, pullX);
    pullY = mulAdd(residual, y, pullY);
    xx = mulAdd(x, x, xx);
    xy = mulAdd(x, y, xy);
    yy = mulAdd(y, y, yy);
  }
  model.chiSquare = total(chiSquare);
  model.pull = totals(pullX, pullY);
  model.xx = total(xx);
  model.xy = total(xy);
  model.yy = total(yy);
}

/** To where the linear ranges want them. Leaves those ranges' residuals in `innovation`. */
function moveSensors(): void {
  solveUpper(noiseRoot, size, whitenedResidual);
  for (let k = 0; k < width; k += 2) {
    let sum = both(0);
    for (let i = 0; i < size; i += 2) {
      const gain = gains.from(i * width + k);
      sum = add(sum, dot(whitenedResidual.both(i), gain.pair(0), whitenedResidual.both(i + 1), gain.pair(width)));
    }
    cavityOffset.setPair(k, sum);
  }
  for (let i = 0; i < size; i += 2) innovation.addPair(i, pair(-alongOffset(i), -alongOffset(i + 1)));
}

function writeModel(): void {
  // Σ ln(pivot² · weight), with as few logarithms as stay clear of overflow. The factor holds 1 / pivot.
  let logVolume = 0.0, product = 1.0;
  for (let i = 0; i < linkCount; i++) {
    const inverse = noiseRoot[i * (size + 1)];
    product *= linkAt(i).weight / (inverse * inverse);
    if (product < 1e100 && i + 1 < linkCount) continue;
    logVolume += Math.log(product);
    product = 1;
  }
  freeModel[CHI_SQUARE] = model.chiSquare;
  freeModel.setPair(PULL, model.pull);
  freeModel.setPair(INFORMATION, pair(model.xx, model.xy));
  freeModel[INFORMATION + 3] = model.yy;
  freeModel[LOG_NOISE_VOLUME] = logVolume;
}
