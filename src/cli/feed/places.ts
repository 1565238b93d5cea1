// Decides which of the receivers' sites, or of their towers, are one and the same.
import { quote } from '../../api/errors.ts';
import { type Geodetic, toLocal } from '../../model/wgs84.ts';
import type { NamedPlace } from './blah2.ts';
import type { StatedPlace } from './site-schema.ts';

export type Place = StatedPlace & { id: string; position: Geodetic };

/** Two places are one if they are this close, in metres: whatever their names, or under one name. */
export interface Nearness {
  readonly unnamed: number;
  readonly named: number;
}

export function metresBetween(from: Geodetic, to: Geodetic): number {
  return Math.hypot(...toLocal({ ...from, alt: 0 }, { ...to, alt: 0 }));
}

export class Places {
  /** What the owner should know of the choices made. */
  readonly notes: string[] = [];
  private readonly places: Place[] = [];
  private readonly names = new Map<Place, string>();
  private readonly statedIds: ReadonlySet<string>;

  /** The site file's places come first, so that they win whichever receiver answers first. */
  constructor(
    stated: readonly StatedPlace[],
    private readonly nearness: Nearness,
  ) {
    this.statedIds = new Set(stated.flatMap(({ id }) => (id === undefined ? [] : String(id))));
    for (const own of stated) if (own.id !== undefined) this.resolve(own, {}, '');
  }

  /** Undefined if nothing gives its position. */
  resolve(stated: StatedPlace, told: NamedPlace, fallbackName: string): Place | undefined {
    const { sigma, covariance, meta, position = told.position } = stated;
    const name = stated.id === undefined ? (told.name ?? fallbackName) : String(stated.id);
    const known =
      stated.id === undefined
        ? position && this.findNear(name, position, stated.position !== undefined)
        : this.places.find(({ id }) => id === name);
    if (known) {
      if ((known.sigma ?? known.covariance) === undefined) Object.assign(known, { sigma, covariance });
      return known;
    }
    if (!position) return undefined;
    const namesake = this.places.find((place) => this.names.get(place) === name);
    const id = stated.id === undefined ? this.freeId(name) : name;
    if (namesake && told.name !== undefined) {
      const km = (metresBetween(namesake.position, position) / 1000).toFixed(2);
      this.notes.push(
        `warning: two places ${km} km apart are named ${quote(name)}, so the second is ${quote(id)}. If they are one, mend its position.`,
      );
    }
    return this.add({ id, position, sigma, covariance, meta }, name);
  }

  /** The same receiver under another id. */
  twin(place: Place): Place {
    const id = this.freeId(place.id);
    this.notes.push(
      `two receivers at ${quote(place.id)} listen to one tower, so the second is ${quote(id)}. They measure the same paths; if they stand apart, mend their positions.`,
    );
    return this.add({ ...place, id }, place.id);
  }

  private findNear(name: string, position: Geodetic, isStated: boolean): Place | undefined {
    const { named, unnamed } = this.nearness;
    return this.places.find(
      (place) =>
        metresBetween(place.position, position) <=
        (this.names.get(place) === name && !isStated ? named : unnamed),
    );
  }

  private add(place: Place, name: string): Place {
    this.places.push(place);
    this.names.set(place, name);
    return place;
  }

  private freeId(name: string): string {
    const isTaken = (id: string) => this.statedIds.has(id) || this.places.some((place) => place.id === id);
    let id = name;
    for (let count = 2; isTaken(id); count++) id = `${name} ${count}`;
    return id;
  }
}
