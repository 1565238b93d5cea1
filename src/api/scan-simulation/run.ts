// Runs a simulated scene: each link scans at its own pace, and the truth is noted at each report time.
import type { Ground } from '../../analysis/scans/ground.ts';
import type { Echo } from '../../analysis/scans/link.ts';
import { fork, type Target, type Traffic } from '../../analysis/scans/traffic.ts';
import type { Random } from '../../math/random.ts';
import type { Position } from '../../model/frame.ts';
import type { Vector } from '../../model/wgs84.ts';
import { SPEED_OF_LIGHT_METRES_PER_SECOND } from '../schemas/request.ts';
import type { Reference, Scan } from '../schemas/track-request.ts';
import type { SimulatedNetwork } from './network.ts';
import type { ScenePlan } from './options.ts';

export const SHORTEST_PERIOD_SHARE = 0.8;
const DUE_LINKS = 3;
/** A target this near the region's side, as a share of the half-width, may fairly be placed outside it. */
const EDGE_SHARE = 0.02;
/** The error of a reference's velocity is that of its position over this time. */
const REFERENCE_VELOCITY_SECONDS = 15;

export interface TrueTarget<Point = Position> {
  readonly id: string;
  readonly position: Point;
  /** In m/s; east, north and up at the target if geodetic. */
  readonly velocity: number[];
  /** Whether it is in the region and within reach of three links, or of all if there are fewer. Blind zones count. */
  readonly isDue: boolean;
}

export interface TrueInstant<Point = Position> {
  readonly time: number;
  readonly targets: TrueTarget<Point>[];
}

export interface SimulatedScan<Point extends Position = Position> {
  readonly scan: Scan;
  /** For each of its detections, the target's id, or null for a false one. */
  readonly origins: (string | null)[];
  /** The truth at the report times that this scan is the first to pass, and what targets said of themselves then. */
  readonly instants: TrueInstant<Point>[];
  readonly references: Reference<Point>[];
}

export interface Scene {
  readonly plan: ScenePlan;
  readonly ground: Ground;
  readonly traffic: Traffic;
  readonly network: SimulatedNetwork;
}

const idOf = (number: number) => `t${number}`;

export function* runScene(scene: Scene, random: Random): Generator<SimulatedScan, void> {
  const { plan, traffic, network } = scene;
  const { startTime, reportEvery } = plan;
  const [labelling, referencing] = [fork(random), fork(random)];
  const timetable = network.links.map((entry) => {
    const period = plan.scanSeconds * random.between(SHORTEST_PERIOD_SHARE, 1);
    return { ...entry, period, next: period * random.uniform() };
  });
  const greatestLag = timetable.reduce((most, { link }) => Math.max(most, link.clockSeconds), 0);
  let report = Math.floor(startTime / reportEvery) + 1;
  for (;;) {
    const turn = timetable.reduce((first, other) => (other.next < first.next ? other : first));
    if (turn.next >= plan.seconds) return;
    const time = Math.round(1000 * (startTime + turn.next)) / 1000;
    turn.next += turn.period;

    const instants: TrueInstant[] = [];
    const references: Reference<Position>[] = [];
    for (; report * reportEvery < time; report++) {
      const reportTime = report * reportEvery;
      const targets = traffic.at(reportTime - startTime);
      instants.push({ time: reportTime, targets: targets.map((target) => noteTarget(scene, target)) });
      for (const target of targets)
        if (isChosen(target.number, plan.referenceShare))
          references.push(drawReference(scene, target, reportTime, referencing));
    }

    traffic.forgetBefore(time - startTime - greatestLag);
    const echoes = turn.link.listen(traffic.at(time - startTime - turn.link.clockSeconds));
    const detections = echoes.map((echo) => writeDetection(plan, echo, labelling));
    const origins = echoes.map(({ origin }) => (origin === undefined ? null : idOf(origin)));
    yield { scan: { time, ...turn.names, detections }, origins, instants, references };
  }
}

function noteTarget({ plan, ground, network: { links } }: Scene, target: Target): TrueTarget {
  const [east, north] = target.position;
  const isInside = Math.max(Math.abs(east), Math.abs(north)) < (1 - EDGE_SHARE) * plan.halfWidth;
  const reaching = links.filter(({ link }) => link.reaches(link.echoOf(target))).length;
  const isDue = isInside && reaching >= Math.min(DUE_LINKS, links.length);
  return { id: idOf(target.number), ...ground.describe(target), isDue };
}

/** Picks evenly, so that the first n numbers hold the share as nearly as they can. */
function isChosen(number: number, share: number): boolean {
  return Math.ceil(number * share) > Math.ceil((number - 1) * share);
}

function drawReference(
  { plan: { referenceSigma: sigma }, ground }: Scene,
  { number, position, velocity }: Target,
  time: number,
  random: Random,
): Reference<Position> {
  const blur = (vector: Vector, scale: number) =>
    vector.map((value) => value + scale * random.normal()) as Vector;
  const said = {
    position: blur(position, sigma),
    velocity: blur(velocity, sigma / REFERENCE_VELOCITY_SECONDS),
  };
  return { time, id: idOf(number), ...ground.describe(said), sigma };
}

function writeDetection(plan: ScenePlan, { range, rangeRate, origin }: Echo, random: Random) {
  const detection: Scan['detections'][number] = { range: round(range, plan.rangeSigma) };
  if (plan.doppler && plan.frequency !== undefined) {
    const wavelength = SPEED_OF_LIGHT_METRES_PER_SECOND / plan.frequency;
    detection.doppler = round(-rangeRate / wavelength, plan.rangeRateSigma / wavelength);
  } else if (plan.doppler) detection.rangeRate = round(rangeRate, plan.rangeRateSigma);
  if (origin !== undefined && random.uniform() < plan.labelledShare) detection.target = idOf(origin);
  return detection;
}

/** To a hundredth of the noise or finer, which keeps the JSON short. */
function round(value: number, sigma: number): number {
  const scale = 10 ** Math.max(0, 2 - Math.floor(Math.log10(sigma)));
  return Math.round(value * scale) / scale || 0;
}
