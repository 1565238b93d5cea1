// One target's path, in closed form: straight legs, coordinated turns and changes of speed over the ground, with
// climbs and descents timed apart from them. Velocity is continuous, and acceleration is constant on each leg.
import type { Random } from '../../math/random.ts';
import type { Vector } from '../../model/wgs84.ts';
import type { Behaviour } from './presets.ts';

const TURN_SHARE = 0.65;
const TURN_RADIANS = [Math.PI / 12, (2 * Math.PI) / 3] as const;
/** One manoeuvre changes the speed, or the height, by at most this share of its span. */
const LARGEST_CHANGE = 0.35;
/** A path is checked against the border this many times in the shortest crossing of half the square. */
const BORDER_CHECKS = 200;

export interface Kinematics {
  readonly position: Vector;
  readonly velocity: Vector;
}

/** `heading` is anticlockwise from east, in radians. */
export interface Departure {
  readonly time: number;
  readonly east: number;
  readonly north: number;
  readonly heading: number;
}

/** It turns or changes speed, never both. */
interface GroundLeg extends Departure {
  readonly speed: number;
  readonly turnRate: number;
  readonly acceleration: number;
}

interface HeightLeg {
  readonly time: number;
  readonly height: number;
  readonly rate: number;
  readonly acceleration: number;
}

export class Flight {
  /** When it crosses the border, or its life is over. */
  readonly ends: number;
  readonly hasLeft: boolean;
  private readonly groundLegs: GroundLeg[] = [];
  private readonly heightLegs: HeightLeg[] = [];

  /** The border is a square about the origin, `borderMetres` away on each side. */
  constructor(
    private readonly behaviour: Behaviour,
    departure: Departure,
    borderMetres: number,
    lifeSeconds: number,
    random: Random,
  ) {
    const lifeEnds = departure.time + lifeSeconds;
    this.ends = this.planGround(departure, borderMetres, lifeEnds, random);
    this.hasLeft = this.ends < lifeEnds;
    this.planHeights(departure.time, random);
  }

  /** East, north and height. Before its departure, its first leg runs on backwards. */
  at(time: number): Kinematics {
    const { east, north, heading, speed } = followGround(legAt(this.groundLegs, time), time);
    const { height, rate } = followHeight(legAt(this.heightLegs, time), time);
    return {
      position: [east, north, height],
      velocity: [speed * Math.cos(heading), speed * Math.sin(heading), rate],
    };
  }

  /** Steady legs and manoeuvres by turns. Returns the time at which the flight ends. */
  private planGround(departure: Departure, borderMetres: number, lifeEnds: number, random: Random): number {
    const { speed, steadySeconds } = this.behaviour;
    const stepSeconds = borderMetres / speed[1] / BORDER_CHECKS;
    let leg: GroundLeg = { ...departure, speed: random.between(...speed), turnRate: 0, acceleration: 0 };
    // It is met part of the way through its first leg.
    let seconds = random.uniform() * random.between(...steadySeconds);
    for (let isSteady = true; ; isSteady = !isSteady) {
      this.groundLegs.push(leg);
      const legEnds = Math.min(leg.time + seconds, lifeEnds);
      const steps = Math.ceil((legEnds - leg.time) / stepSeconds);
      for (let step = 1; step <= steps; step++) {
        const { time, east, north } = followGround(leg, leg.time + ((legEnds - leg.time) * step) / steps);
        if (Math.max(Math.abs(east), Math.abs(north)) > borderMetres) return time;
      }
      if (legEnds === lifeEnds) return lifeEnds;
      leg = followGround(leg, legEnds);
      [leg, seconds] = isSteady ? this.drawManoeuvre(leg, random) : [leg, random.between(...steadySeconds)];
    }
  }

  /** The leg, and how many seconds it lasts. */
  private drawManoeuvre(steady: GroundLeg, random: Random): [GroundLeg, number] {
    const { speed, turnAcceleration, pathAcceleration } = this.behaviour;
    if (random.uniform() < TURN_SHARE) {
      const rate = random.between(...turnAcceleration) / steady.speed;
      const turnRate = random.uniform() < 0.5 ? rate : -rate;
      return [{ ...steady, turnRate }, random.between(...TURN_RADIANS) / rate];
    }
    const change = drawChange(steady.speed, ...speed, random);
    const magnitude = random.between(...pathAcceleration);
    return [{ ...steady, acceleration: Math.sign(change) * magnitude }, Math.abs(change) / magnitude];
  }

  /** Level flight, a pull-up, a steady climb and a levelling-off, again and again; or the same downwards. */
  private planHeights(time: number, random: Random): void {
    const { height, climb, steadySeconds } = this.behaviour;
    let leg: HeightLeg = { time, height: random.between(...height), rate: 0, acceleration: 0 };
    const fly = (acceleration: number, seconds: number) => {
      this.heightLegs.push((leg = { ...leg, acceleration }));
      leg = followHeight(leg, leg.time + seconds);
    };
    fly(0, random.uniform() * random.between(...steadySeconds));
    while (climb && leg.time < this.ends) {
      const change = drawChange(leg.height, ...height, random);
      // The two ramps together cover rate² ÷ acceleration.
      const rate = Math.min(random.between(...climb.rate), Math.sqrt(Math.abs(change) * climb.acceleration));
      const rampSeconds = rate / climb.acceleration;
      fly(Math.sign(change) * climb.acceleration, rampSeconds);
      fly(0, rate && Math.max(0, Math.abs(change) / rate - rampSeconds));
      fly(-Math.sign(change) * climb.acceleration, rampSeconds);
      fly(0, random.between(...steadySeconds));
    }
  }
}

function drawChange(value: number, low: number, high: number, random: Random): number {
  const most = LARGEST_CHANGE * (high - low);
  return random.between(Math.max(low - value, -most), Math.min(high - value, most));
}

function legAt<Leg extends { readonly time: number }>(legs: readonly Leg[], time: number): Leg {
  return legs.findLast((leg) => leg.time <= time) ?? legs[0];
}

/** The steady leg that would begin where this one is at `time`. */
function followGround(leg: GroundLeg, time: number): GroundLeg {
  const seconds = time - leg.time;
  const halfTurn = (leg.turnRate * seconds) / 2;
  // An arc's chord lies along the mean heading, and is sin(θ/2) ÷ (θ/2) of its length.
  const length = (leg.speed + (leg.acceleration * seconds) / 2) * seconds;
  const chord = halfTurn === 0 ? length : (length * Math.sin(halfTurn)) / halfTurn;
  return {
    time,
    east: leg.east + chord * Math.cos(leg.heading + halfTurn),
    north: leg.north + chord * Math.sin(leg.heading + halfTurn),
    heading: leg.heading + 2 * halfTurn,
    speed: leg.speed + leg.acceleration * seconds,
    turnRate: 0,
    acceleration: 0,
  };
}

function followHeight({ time: began, height, rate, acceleration }: HeightLeg, time: number): HeightLeg {
  const seconds = time - began;
  return {
    time,
    height: height + (rate + (acceleration * seconds) / 2) * seconds,
    rate: rate + acceleration * seconds,
    acceleration,
  };
}
