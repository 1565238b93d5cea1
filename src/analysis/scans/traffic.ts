// A steady number of targets for any length of time: as one leaves, the next comes in.
import { Random } from '../../math/random.ts';
import { type Departure, Flight, type Kinematics } from './flight.ts';
import type { Ground } from './ground.ts';
import type { Behaviour } from './presets.ts';

/** Where flights enter and leave, and how far out the others begin, as shares of the half-width. */
const BORDER_SHARE = 1.05;
const START_SHARE = 0.8;

export interface TrafficPlan {
  readonly targets: number;
  readonly halfWidth: number;
  /** The mean time until a target vanishes where it is, and another appears inside the square. */
  readonly lifeSeconds: number;
}

/** In the ground's Cartesian axes. Targets are numbered from 1, and no number is used twice. */
export interface Target extends Kinematics {
  readonly number: number;
}

/** Flights that follow one another. Each lane draws for itself, so the order of the questions changes no answer. */
interface Lane {
  readonly random: Random;
  readonly flights: { readonly number: number; readonly flight: Flight }[];
}

/** A generator of its own, so that what one part of a scene draws does not change the others. */
export const fork = (random: Random): Random => new Random(Math.floor(random.uniform() * 2 ** 32));

export class Traffic {
  private readonly lanes: Lane[];

  constructor(
    private readonly plan: TrafficPlan,
    private readonly behaviour: Behaviour,
    private readonly ground: Ground,
    seeds: Random,
  ) {
    this.lanes = Array.from({ length: plan.targets }, (_, lane) => {
      const random = fork(seeds);
      return { random, flights: [{ number: lane + 1, flight: this.fly(this.appear(0, random), random) }] };
    });
  }

  /** One target for each lane, always in the same order. */
  at(time: number): Target[] {
    return this.lanes.map(({ random, flights }) => {
      let index = 0;
      for (; flights[index].flight.ends <= time; index++) {
        if (index + 1 < flights.length) continue;
        const { number, flight } = flights[index];
        const departure = flight.hasLeft ? this.enter(flight.ends, random) : this.appear(flight.ends, random);
        flights.push({ number: number + this.lanes.length, flight: this.fly(departure, random) });
      }
      const { number, flight } = flights[index];
      const { position, velocity } = this.ground.bend(flight.at(time));
      return { number, position, velocity };
    });
  }

  /** No earlier time may be asked for after this. */
  forgetBefore(time: number): void {
    for (const { flights } of this.lanes)
      while (flights.length > 1 && flights[0].flight.ends <= time) flights.shift();
  }

  private fly(departure: Departure, random: Random): Flight {
    const { halfWidth, lifeSeconds } = this.plan;
    const life = lifeSeconds * random.between(0.5, 1.5);
    return new Flight(this.behaviour, departure, BORDER_SHARE * halfWidth, life, random);
  }

  private appear(time: number, random: Random): Departure {
    const across = () => START_SHARE * this.plan.halfWidth * random.between(-1, 1);
    return { time, east: across(), north: across(), heading: random.between(0, 2 * Math.PI) };
  }

  /** Traffic of even density crosses a border at angles whose sines are spread evenly (Lambert's cosine law). */
  private enter(time: number, random: Random): Departure {
    const border = BORDER_SHARE * this.plan.halfWidth;
    const inward = (Math.floor(4 * random.uniform()) * Math.PI) / 2;
    const along = random.between(-border, border);
    return {
      time,
      east: -border * Math.cos(inward) - along * Math.sin(inward),
      north: -border * Math.sin(inward) + along * Math.cos(inward),
      heading: inward + Math.asin(random.between(-1, 1)),
    };
  }
}
