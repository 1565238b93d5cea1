// One transmitter and receiver as a detector: it misses echoes, alone or in bursts, and adds noise, clutter and tones.
import type { Random } from '../../math/random.ts';
import { BY_TARGET, Geometry, type MeasurementModel, VALUE } from '../../model/measurements/model.ts';
import type { Vector } from '../../model/wgs84.ts';
import { drawReports } from '../detections.ts';
import type { Kinematics } from './flight.ts';
import type { Target } from './traffic.ts';

/** A wild error has this many times the noise. */
const WILD_SCALE = 6;
/** The mean number of false detections that a tone gives a scan. */
const TONE_DETECTIONS = 2;

export interface LinkPlan {
  readonly rangeSigma: number;
  readonly rangeRateSigma: number;
  readonly probability: number;
  /** The mean length of a run of misses, in scans. Without it, each scan misses by itself. */
  readonly missRun?: number;
  readonly clutterPerLink: number;
  readonly wildShare: number;
  readonly maxRange?: number;
  readonly minRangeRate: number;
  readonly maxRangeRate: number;
  readonly biasSigma: number;
  readonly timeSigma: number;
}

export interface Echo {
  readonly range: number;
  readonly rangeRate: number;
  /** The target's number; absent for a false detection. */
  readonly origin?: number;
}

export class Link {
  readonly biasMetres: number;
  /** Its scans are stamped this much after the truth. */
  readonly clockSeconds: number;
  private readonly geometry: Geometry;
  private readonly prediction = new Float64Array(BY_TARGET + 3);
  private readonly span: { lowMetres: number; highMetres: number };
  private readonly toneRate: number;
  /** For each lane of the traffic, its target at the last scan, and whether that was loud enough. */
  private readonly last: { number: number; isLoud: boolean }[] = [];

  /** Without `maxRange`, false detections reach as far as the farthest of `corners`. */
  constructor(
    private readonly plan: LinkPlan,
    private readonly model: MeasurementModel,
    [receiver, transmitter]: readonly [Vector, Vector],
    corners: readonly Vector[],
    private readonly hasTone: boolean,
    private readonly random: Random,
  ) {
    this.geometry = new Geometry(new Float64Array(3), Float64Array.of(...receiver, ...transmitter));
    this.geometry.transmitterAt = 3;
    this.biasMetres = plan.biasSigma * random.normal() || 0;
    this.clockSeconds = plan.timeSigma * random.normal() || 0;
    this.toneRate = this.drawRate();
    const rangeAt = (position: Vector) => this.echoOf({ position, velocity: [0, 0, 0] }).range;
    const highMetres = plan.maxRange ?? Math.max(...corners.map(rangeAt));
    this.span = { lowMetres: Math.min(rangeAt(receiver), highMetres), highMetres };
  }

  /** With no error. The rate is the range's gradient along the velocity. */
  echoOf({ position, velocity }: Kinematics): Echo {
    const { geometry, prediction } = this;
    for (let axis = 0; axis < 3; axis++) geometry.targets[axis] = position[axis];
    this.model.predict(geometry, prediction, 0);
    let rangeRate = 0;
    for (let axis = 0; axis < 3; axis++) rangeRate += prediction[BY_TARGET + axis] * velocity[axis];
    return { range: prediction[VALUE], rangeRate };
  }

  reaches({ range }: Echo): boolean {
    return range <= (this.plan.maxRange ?? Infinity);
  }

  /** One scan's detections, the shortest range first. */
  listen(targets: readonly Target[]): Echo[] {
    const { plan, random } = this;
    const heard: Echo[] = [];
    targets.forEach((target, lane) => {
      if (!this.drawIsLoud(lane, target.number)) return;
      const echo = this.echoOf(target);
      const speed = Math.abs(echo.rangeRate);
      if (!this.reaches(echo) || speed < plan.minRangeRate || speed > plan.maxRangeRate) return;
      const scale = random.uniform() < plan.wildShare ? WILD_SCALE : 1;
      heard.push({
        range: echo.range + this.biasMetres + scale * plan.rangeSigma * random.normal(),
        rangeRate: echo.rangeRate + scale * plan.rangeRateSigma * random.normal(),
        origin: target.number,
      });
    });
    // A tone, as of a fan or of interference, has one Doppler shift at any range.
    const sources = [plan.clutterPerLink, this.hasTone ? TONE_DETECTIONS : 0];
    const detectors = sources.map((clutterCount) => ({ clutterCount, ...this.span }));
    for (const report of drawReports([], detectors, random)) {
      if ('echo' in report) continue;
      const isTone = report.link === 1;
      const rangeRate = isTone ? this.toneRate + plan.rangeRateSigma * random.normal() : this.drawRate();
      heard.push({ range: report.rangeMetres, rangeRate });
    }
    return heard.sort((a, b) => a.range - b.range);
  }

  /** Gilbert's chain of two states: a miss ends with the chance 1 ÷ missRun, and hits keep their share. */
  private drawIsLoud(lane: number, number: number): boolean {
    const { probability, missRun } = this.plan;
    const before = this.last.at(lane);
    let chance = probability;
    if (missRun !== undefined && before?.number === number)
      chance = before.isLoud ? 1 - (1 - probability) / (probability * missRun) : 1 / missRun;
    const isLoud = this.random.uniform() < chance;
    this.last[lane] = { number, isLoud };
    return isLoud;
  }

  private drawRate(): number {
    const { plan, random } = this;
    return (random.uniform() < 0.5 ? -1 : 1) * random.between(plan.minRangeRate, plan.maxRangeRate);
  }
}
