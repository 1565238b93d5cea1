// A hypothesis's step through one scan. It takes the detection that fits it best, and its evidence grows by
//   [1 − Pd + Σ Pd·N(d) / b(d)] / f,
// where b(d) is the density of all else that might have given detection d, and f is the factor by which the tracklet
// that it holds, standing alone, would have explained the scan. So a ghost gains nothing from following a real echo.
import { linearisationPoint } from '../filter/filter.ts';
import { hitProbability, noteLook } from '../links/link-record.ts';
import type { Explanation } from '../links/listener.ts';
import { noteInnovation, varianceFactor } from '../links/innovations.ts';
import { labelsAgree, type Tracklet } from '../links/tracklet.ts';
import { Echo, STATE_SIZE } from '../model/echo.ts';
import { audibility, density, gateMetres, isRateInGate, WILD_VARIANCE } from '../model/likelihood.ts';
import { type Detection, firstFrom, hasRate } from '../model/network.ts';
import { CHECKING_LINKS, NOISE, TRACKLETS } from '../model/thresholds.ts';
import type { Context } from './context.ts';
import { type Contact, heldCount, type Hypothesis } from './track.ts';
import { allowForWander, measureWander, type Wander } from './wander.ts';

/** A detection that is less likely than this to be the target's is left alone. */
const LEAST_WEIGHT = 0.05;
/** A label makes a detection this many times as likely to be its target's as an unlabelled one in the same place. */
const LABEL_ODDS = 100;

/** Keeps its logarithm finite, and lets a few detections bring a target back. */
const LEAST_ALIVE = 1e-9;

export class Follower {
  /** Where the last hypothesis was linearised. */
  readonly point = new Float64Array(STATE_SIZE);
  private readonly echo = new Echo();
  /** Σ Pd·N/b, if the hypothesis still holds its tracklet, and if that has passed to another target. */
  private holding = 0;
  private released = 0;
  /** The best detection, its term of the sum, and the share of that which is not wild. */
  private best = -1;
  private bestTerm = 0;
  private plainShare = 0;

  constructor(private readonly context: Context) {}

  /** Returns the place of the detection that it heard, or −1. A sure hypothesis also teaches the link. */
  follow(
    hypothesis: Hypothesis,
    label: string | undefined,
    explanation: Explanation,
    isSure: boolean,
  ): number {
    const { listeners, network, updater } = this.context;
    const { scan, noiseVariance } = explanation;
    const { record, link } = listeners[scan.link];
    const contact = hypothesis.contacts[scan.link];
    const { manoeuvring } = hypothesis.filter;
    const audible = this.predictEcho(hypothesis, scan.link);
    const unheard = (scan.time - contact.heardAt) / network.motion.manoeuvreSeconds;
    const wander = allowForWander(contact, updater.predictions, noiseVariance, unheard);
    const chance = audible * hitProbability(record, link, contact.misses);
    const gain = this.weighScan(hypothesis, label, explanation, chance);

    const total = 1 - chance + this.holding;
    // A ghost would teach a link to excuse its own misses, so the other links must vouch for the hypothesis.
    const others = heldCount(hypothesis) - Math.sign(contact.tracklet);
    if (isSure && others >= Math.min(CHECKING_LINKS, listeners.length - 1))
      noteLook(record, contact.misses, audible, this.holding / total);
    const weight = this.bestTerm / total;
    if (weight > LEAST_WEIGHT) this.update(hypothesis, scan.link, scan.detections[this.best], weight);
    if (!(weight > 0.5)) {
      if (audible > 0.5) contact.misses++;
      return -1;
    }
    const detection = scan.detections[this.best];
    this.learnNoise(contact, wander, detection, manoeuvring, explanation, isSure);
    hold(contact, explanation.takers[this.best], Math.log(gain / (1 - chance)), scan.time);
    if (detection.label !== undefined) hypothesis.alive = 1;
    hypothesis.lastHeard = scan.time;
    return this.best;
  }

  /** Renews the updater's predictions. Returns the probability that the link could hear the target. */
  private predictEcho({ filter }: Hypothesis, index: number): number {
    const { cluster, updater, network } = this.context;
    const { echo, point } = this;
    const placed = cluster.links[index];
    updater.predictEcho(filter, echo.at(placed, linearisationPoint(filter, point)), point, placed);
    const [cruise, manoeuvre] = updater.predictions;
    const link = network.links[index];
    return (
      (1 - filter.manoeuvring) * audibility(link, cruise) + filter.manoeuvring * audibility(link, manoeuvre)
    );
  }

  /** Renews `evidence` and `alive`, and lets go of a tracklet that has passed to another target. Returns the gain if alive. */
  private weighScan(
    hypothesis: Hypothesis,
    label: string | undefined,
    explanation: Explanation,
    chance: number,
  ): number {
    const contact = hypothesis.contacts[explanation.scan.link];
    const factor = explanation.factors.get(contact.tracklet);
    if (factor === undefined) release(contact);
    this.weighDetections(hypothesis, label, explanation, chance);
    const swap = factor === undefined ? 0 : TRACKLETS.swapProbability;
    const kept = ((1 - swap) * (1 - chance + this.holding)) / (factor ?? 1);
    const swapped = swap * (1 - chance + this.released);
    const ifAlive = hypothesis.alive * (kept + swapped);
    const ifGone = (1 - hypothesis.alive) * ((1 - swap) / (factor ?? 1) + swap);
    hypothesis.evidence += Math.log(ifAlive + ifGone);
    hypothesis.alive = Math.max(LEAST_ALIVE, ifAlive / (ifAlive + ifGone));
    if (swapped > kept) {
      release(contact);
      this.weighDetections(hypothesis, label, explanation, chance);
    }
    return kept + swapped;
  }

  private weighDetections(
    hypothesis: Hypothesis,
    label: string | undefined,
    explanation: Explanation,
    chance: number,
  ): void {
    const { scan, clutter, takers, odds, noiseVariance } = explanation;
    const { detections } = scan;
    const { manoeuvring } = hypothesis.filter;
    const held = hypothesis.contacts[scan.link].tracklet;
    const [cruise, manoeuvre] = this.context.updater.predictions;
    const gate = gateMetres(manoeuvre, noiseVariance) + Math.abs(manoeuvre.range - cruise.range);
    this.holding = this.released = this.bestTerm = 0;
    this.best = -1;
    for (let at = firstFrom(detections, cruise.range - gate); at < detections.length; at++) {
      const detection = detections[at];
      if (detection.range > cruise.range + gate) break;
      if (!isRateInGate(manoeuvre, detection) || !labelsAgree(label, detection.label)) continue;
      const plain =
        (1 - NOISE.wildShare) *
        ((1 - manoeuvring) * density(cruise, detection, 1) + manoeuvring * density(manoeuvre, detection, 1));
      const all =
        plain + NOISE.wildShare * density(manoeuvring > 0.5 ? manoeuvre : cruise, detection, WILD_VARIANCE);
      const isNamed = label !== undefined && detection.label === label;
      const alone = ((isNamed ? LABEL_ODDS : 1) * chance * all) / clutter[at];
      // A tracklet that no track holds may have been this target's all along.
      const rivalry =
        held === 0 ? Math.max(TRACKLETS.loneShare, this.context.claims.get(takers[at].serial) ?? 0) : 1;
      const contested = alone / (1 + rivalry * odds[at]);
      const term = isNamed || takers[at].serial === held ? alone : contested;
      this.holding += term;
      this.released += contested;
      if (term <= this.bestTerm) continue;
      this.best = at;
      this.bestTerm = term;
      this.plainShare = plain / all;
    }
  }

  /** From the innovations: the contact's wander, and what a sure hypothesis teaches its link. */
  private learnNoise(
    contact: Contact,
    wander: Wander,
    detection: Detection,
    manoeuvring: number,
    { scan, noiseVariance }: Explanation,
    isSure: boolean,
  ): void {
    const { record } = this.context.listeners[scan.link];
    const [cruise, manoeuvre] = this.context.updater.predictions;
    const mixed = (a: number, b: number) => a + manoeuvring * (b - a);
    const innovation = detection.range - mixed(cruise.range, manoeuvre.range);
    const variance = mixed(cruise.rangeVariance, manoeuvre.rangeVariance) + detection.rangeVariance;
    if (this.plainShare > 0.5) measureWander(contact, wander, noiseVariance, innovation, variance);
    if (!isSure) return;
    const sigmas = (innovation + wander.mean) / Math.sqrt(variance - wander.variance);
    contact.innovation = noteInnovation(record.ranges, sigmas, contact.innovation);
    if (!hasRate(detection)) return;
    const rateSigma = Math.sqrt(mixed(cruise.rateVariance, manoeuvre.rateVariance) + detection.rateVariance);
    noteInnovation(record.rates, (detection.rate - mixed(cruise.rate, manoeuvre.rate)) / rateSigma, 0);
  }

  private update({ filter }: Hypothesis, linkIndex: number, detection: Detection, weight: number): void {
    const { updater, cluster, listeners } = this.context;
    const { echo, point } = this;
    const link = cluster.links[linkIndex];
    const { ranges, rates } = listeners[linkIndex].record;
    // The precision that the noise is expected to have, wild or not.
    const widening = 1 / (this.plainShare + (1 - this.plainShare) / WILD_VARIANCE);
    const rangeVariance =
      Math.max(widening, varianceFactor(ranges) / this.context.commonFactor) * detection.rangeVariance;
    updater.observeProjected(filter, detection.range, rangeVariance, weight);
    if (hasRate(detection))
      updater.observe(
        filter,
        echo.rate,
        point,
        link,
        detection.rate,
        Math.max(widening, varianceFactor(rates)) * detection.rateVariance,
        weight,
      );
  }
}

function release(contact: Contact): void {
  contact.tracklet = contact.stake = 0;
}

/** A contact changes its tracklet only for one that is likely real: an outlier begins a tracklet too. */
function hold(contact: Contact, taker: Tracklet, evidence: number, time: number): void {
  if (taker.serial !== contact.tracklet && (contact.tracklet === 0 || taker.existence > 0.5)) {
    release(contact);
    contact.tracklet = taker.serial;
  }
  contact.stake += Math.max(0, evidence);
  contact.misses = 0;
  contact.heardAt = time;
}
