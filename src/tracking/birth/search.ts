// The search from one seed: cross its ellipsoid with other links' tracklets in a few slabs of height, check each
// crossing on a third link, and fit what passes.
import { rangeSpan } from '../links/link-record.ts';
import { labelsAgree } from '../links/tracklet.ts';
import { firstFrom, gainOf } from '../model/network.ts';
import { BIRTH, EXISTENCE } from '../model/thresholds.ts';
import type { Context } from '../tracks/context.ts';
import { type Candidate, Completer, forEachInGate, labelOf } from './candidates.ts';
import { Crossing } from './crossing.ts';
import { rangesAround, Spheroid } from './ellipse.ts';
import type { Fitter, TargetPrior } from './fit.ts';
import type { Sighting, Sightings } from './sightings.ts';

/** Of the heights that a seed allows, a side of the sensors with less than this share is searched with the other. */
const LEAST_SIDE_SHARE = 0.15;
/** A crossing's gate, in squared standard deviations. A slab's own spread is even, so it has no tail to allow for. */
const CROSSING_GATE = 9;
/** A partner or a third tracklet is at least this likely to be real. */
const LEAST_EXISTENCE = 0.3;
/** A candidate with this much merit has no rival worth the search. */
const DECISIVE_MERIT = 50;

/** What checking one crossing costs. */
const FITS_PER_CROSSING = 0.25;

interface Slab {
  readonly low: number;
  readonly high: number;
}

export class SeedSearch {
  private readonly found: Candidate[] = [];
  private readonly crossing: Crossing;
  private readonly completer: Completer;
  private readonly spheroid: Spheroid;
  private readonly slabs: Slab[];
  private readonly prior: TargetPrior;

  constructor(
    private readonly context: Context,
    private readonly sightings: Sightings,
    private readonly fitter: Fitter,
    private readonly seed: Sighting,
  ) {
    const link = context.cluster.links[seed.link];
    this.crossing = new Crossing(context);
    this.completer = new Completer(context, sightings, fitter);
    this.spheroid = new Spheroid(link, seed.range, Math.sqrt(seed.now.rangeVariance));
    this.slabs = this.cutSlabs();
    const farthest =
      rangeSpan(context.listeners[seed.link].record, context.network.links[seed.link]) - link.offsetMetres;
    const reach = Math.max(farthest / gainOf(link), this.spheroid.semiMajor);
    this.prior = {
      logDensity: Math.log(BIRTH.unfoundTargets / context.volume.areaWithin(reach)),
      levelVariance: reach * reach,
      heightSpan: this.slabs.reduce((sum, { low, high }) => sum + high - low, 0),
    };
  }

  /** The candidates worth a hypothesis, the best first. */
  run(): Candidate[] {
    const others = this.otherLinks();
    const sections = this.slabs.map(({ low, high }) => this.spheroid.section((low + high) / 2));
    const isChecked = this.needsThird(others);
    for (let i = 0; i < Math.min(BIRTH.partnerLinks, others.length) && !this.isOver(); i++) {
      const checks = isChecked ? others.slice(i + 1, i + 1 + BIRTH.checkLinks) : undefined;
      if (checks?.length === 0) break;
      sections.forEach(
        (section, slab) => section && this.cross(section, this.slabs[slab], others[i], checks),
      );
    }
    const ranked = this.found.sort((a, b) => b.merit - a.merit);
    const least = Math.max(
      this.seed.tracklet.label === undefined ? BIRTH.leastEvidence : -Infinity,
      ranked[0]?.merit - BIRTH.evidenceSpread,
    );
    return ranked.filter(({ merit }) => merit > least).slice(0, BIRTH.mostPerSeed);
  }

  /** Those that have a tracklet to offer, in an order that turns with each attempt. */
  private otherLinks(): number[] {
    const { seed, sightings } = this;
    const others = this.context.network.links
      .map((_, index, links) => (seed.link + index) % links.length)
      .filter(
        (link) =>
          link !== seed.link && sightings.on(link).some((other) => this.mayJoin(other, seed.tracklet.label)),
      );
    const turn = (seed.tracklet.attempts * BIRTH.partnerLinks) % Math.max(1, others.length);
    return [...others.slice(turn), ...others.slice(0, turn)];
  }

  /** Where two links fix a position, a third is still asked for if the network has one, unless a label vouches. */
  private needsThird(others: readonly number[]): boolean {
    const { volume, network } = this.context;
    if (volume.linksNeeded > 2) return true;
    return this.seed.tracklet.label === undefined ? network.links.length > 2 : others.length > 1;
  }

  private mayJoin({ tracklet }: Sighting, label: string | undefined): boolean {
    return tracklet.existence > LEAST_EXISTENCE && labelsAgree(label, tracklet.label);
  }

  private isOver(): boolean {
    return (
      this.fitter.count > 2 * BIRTH.fitsPerScan || this.found.some(({ merit }) => merit > DECISIVE_MERIT)
    );
  }

  private cutSlabs(): Slab[] {
    const { volume, vertical } = this.context;
    if (!vertical) return [{ low: 0, high: 0 }];
    const { centre, halfHeight } = this.spheroid;
    const ground = volume.groundZ(centre);
    const low = Math.max(centre[2] - halfHeight, ground + volume.lowest);
    const high = Math.min(centre[2] + halfHeight, ground + volume.highest);
    if (!(low < high)) return [];
    const edges: readonly number[] = BIRTH.slabEdges;
    const between = (near: number, far: number) =>
      edges.slice(1).map((edge, index) => {
        const [a, b] = [near + edges[index] * (far - near), near + edge * (far - near)];
        return { low: Math.min(a, b), high: Math.max(a, b) };
      });
    if (high - low < Math.sqrt(this.seed.now.rangeVariance)) return [{ low, high }];
    const share = (centre[2] - low) / (high - low);
    if (share < LEAST_SIDE_SHARE) return between(low, high);
    if (share > 1 - LEAST_SIDE_SHARE) return between(high, low);
    return [...between(centre[2], high), ...between(centre[2], low)];
  }

  private cross(
    section: Float64Array,
    slab: Slab,
    link: number,
    checks: readonly number[] | undefined,
  ): void {
    const { crossing, seed, sightings, context } = this;
    const partners = sightings.on(link);
    const ranges = rangesAround(context.cluster.links[link], section);
    for (let i = 0; i + 1 < ranges.length && !this.isOver(); i++) {
      const [from, to] = [ranges[i], ranges[i + 1]];
      const end = Math.max(from, to);
      for (
        let at = firstFrom(partners, Math.min(from, to));
        at < partners.length && partners[at].range < end;
        at++
      ) {
        const partner = partners[at];
        if (!this.mayJoin(partner, seed.tracklet.label)) continue;
        if (seed.tracklet.label === undefined && sightings.claimOf(partner) > EXISTENCE.sure) continue;
        const share = (partner.range - from) / (to - from);
        for (let axis = 0; axis < 3; axis++)
          crossing.point[axis] =
            section[3 * i + axis] + share * (section[3 * i + 3 + axis] - section[3 * i + axis]);
        if (!context.volume.covers(crossing.point) || !crossing.settle(seed, partner)) continue;
        if (this.isOver()) return;
        this.fitter.count += FITS_PER_CROSSING;
        if (checks) this.check(partner, slab, checks);
        else this.tryMembers([seed, partner], slab);
      }
    }
  }

  private check(partner: Sighting, slab: Slab, links: readonly number[]): void {
    const label = labelOf([this.seed, partner]);
    for (const link of links) {
      const predicted = this.crossing.predict(link, (slab.high - slab.low) ** 2 / 12);
      forEachInGate(this.sightings, link, predicted, CROSSING_GATE, (third) => {
        if (this.mayJoin(third, label) && !this.isOver()) this.tryMembers([this.seed, partner, third], slab);
      });
    }
  }

  private tryMembers(members: readonly Sighting[], slab: Slab): void {
    const { point } = this.crossing;
    const side = (z: number) => Math.sign(z - this.spheroid.centre[2]);
    const isKnown = (known: Candidate) =>
      members.every((member) => known.members.includes(member)) &&
      members.length > 2 &&
      (this.slabs.length < BIRTH.slabEdges.length ||
        side(known.point[2]) === side((slab.low + slab.high) / 2));
    if (this.found.some(isKnown)) return;
    const fit = this.fitter.fit(members, point, this.prior);
    if (!fit || !this.context.volume.covers(fit.point)) return;
    const candidate = this.completer.complete(fit, this.prior);
    if (!this.found.some((known) => isSame(known, candidate))) this.found.push(candidate);
  }
}

function isSame(a: Candidate, b: Candidate): boolean {
  const isNear = (axis: number) => (a.point[axis] - b.point[axis]) ** 2 < a.covariance[7 * axis];
  return (
    a.members.length === b.members.length &&
    a.members.every((member) => b.members.includes(member)) &&
    [0, 1, 2].every(isNear)
  );
}
