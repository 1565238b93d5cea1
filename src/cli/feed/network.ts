// The tracker's network, from the site file, the receivers' own configurations, and defaults that suit blah2.
import { SPEED_OF_LIGHT_METRES_PER_SECOND } from '../../api/schemas/request.ts';
import type { AnyNetwork } from '../../api/schemas/track-request.ts';
import type { RadarConfig } from './blah2.ts';
import { type Place, Places } from './places.ts';
import { regionAround } from './region.ts';
import { type Site, type SiteReceiver, trackingSchema } from './site-schema.ts';

export const BLAH2_DEFAULTS = {
  /** Real receivers scatter by 12 to 16 m and 0.4 m/s about smoothed tracks, and hear an aircraft in 37% of frames. */
  rangeSigma: 20,
  rangeRateSigma: 0.5,
  probability: 0.4,
  clutterPerLink: 2.5,
  /** Cables and filters delay one channel more than the other. */
  biasSigma: 75,
  /** A stamp is late by however long the samples waited in blah2's buffer. */
  timeSigma: 0.4,
  /** A position read off a map, whose height may be above sea level: east, north and up. */
  sensorSigma: [10, 10, 30],
  cpi: 0.5,
  /** That of blah2's own configuration. It only sizes the region of a receiver that states none. */
  reachMetres: 60e3,
  maxDelay: 1,
} as const;

const NEAR_RECEIVERS = { unnamed: 1, named: 30 };
const NEAR_TOWERS = { unnamed: 100, named: 1000 };

type LinkFields = NonNullable<NonNullable<AnyNetwork['detection']>['links']>[number];

/** One blah2: a receiver that listens to a transmitter. */
export interface RadarLink {
  readonly receiver: Place;
  readonly transmitter: Place;
  readonly wavelengthMetres: number;
  readonly cpiSeconds: number;
  readonly fields: LinkFields;
}

export interface Layout {
  /** By each receiver's place in the site file: its link, or the fields that nothing gives. */
  readonly links: ReadonlyMap<number, RadarLink>;
  readonly lacks: ReadonlyMap<number, readonly string[]>;
  readonly notes: readonly string[];
}

/** `configs` is in the order in which the receivers first answered, so that a newcomer renames and moves nothing. */
export function layOut(site: Site, configs: ReadonlyMap<number, RadarConfig>): Layout {
  const sites = new Places(site.receivers, NEAR_RECEIVERS);
  const towers = new Places(
    [...(site.transmitters ?? []), ...site.receivers.flatMap(({ transmitter }) => transmitter ?? [])],
    NEAR_TOWERS,
  );
  const links = new Map<number, RadarLink>();
  const lacks = new Map<number, string[]>();
  const endsOf = (index: number, config: RadarConfig) => [
    sites.resolve(site.receivers[index], config.receiver ?? {}, `r${index + 1}`),
    towers.resolve(site.receivers[index].transmitter ?? {}, config.transmitter ?? {}, 'tower'),
  ];
  // A receiver may give only the id of a place whose position a later one gives.
  for (const [index, config] of configs) endsOf(index, config);
  for (const [index, config] of configs) {
    const stated = site.receivers[index];
    const [place, transmitter] = endsOf(index, config);
    let receiver = place;
    const listed =
      place &&
      transmitter &&
      site.detection?.links?.find((link) =>
        isLink(link, { receiver: place.id, transmitter: transmitter.id }),
      );
    const frequency = listed?.frequency ?? stated.frequency ?? site.frequency ?? config.carrierHertz;
    if (!receiver || !transmitter || !frequency) {
      const found = Object.entries({ position: receiver, 'transmitter.position': transmitter, frequency });
      lacks.set(
        index,
        found.flatMap(([name, value]) => (value ? [] : name)),
      );
      continue;
    }
    // Two carriers of one tower, heard at one site, are two links.
    if ([...links.values()].some((link) => link.receiver === receiver && link.transmitter === transmitter))
      receiver = sites.twin(receiver);
    const wavelengthMetres = (site.propagationSpeed ?? SPEED_OF_LIGHT_METRES_PER_SECOND) / frequency;
    const ends = { receiver: receiver.id, transmitter: transmitter.id };
    links.set(index, {
      receiver,
      transmitter,
      wavelengthMetres,
      cpiSeconds: stated.cpi ?? site.cpi ?? config.cpiSeconds ?? BLAH2_DEFAULTS.cpi,
      fields: { ...limitsOf(site, stated, config, wavelengthMetres), ...listed, ...ends, frequency },
    });
  }
  const unused = links.size === site.receivers.length ? noteUnusedLinks(site, [...links.values()]) : [];
  return { links, lacks, notes: [...sites.notes, ...towers.notes, ...unused] };
}

function isLink({ receiver, transmitter }: LinkFields, ends: LinkFields): boolean {
  return String(receiver) === ends.receiver && String(transmitter ?? ends.transmitter) === ends.transmitter;
}

function noteUnusedLinks({ detection }: Site, links: readonly RadarLink[]): string[] {
  return (detection?.links ?? []).flatMap((listed, index) =>
    links.some(({ fields }) => isLink(listed, fields))
      ? []
      : `warning: the site file's detection.links[${index}] names the link of no receiver, and is not used.`,
  );
}

function limitsOf(site: Site, stated: SiteReceiver, config: RadarConfig, wavelengthMetres: number) {
  const own = { ...site, ...stated };
  const rateOf = (hertz: number | undefined) => hertz && hertz * wavelengthMetres;
  const minRangeRate = own.minRangeRate ?? rateOf(config.minDopplerHertz);
  const maxRangeRate = own.maxRangeRate ?? rateOf(config.maxDopplerHertz);
  return {
    maxRange: own.maxRange ?? config.maxRangeMetres,
    // A configuration that would leave nothing to hear is not believed.
    ...((minRangeRate ?? 0) < (maxRangeRate ?? Infinity) && { minRangeRate, maxRangeRate }),
    biasSigma: own.biasSigma ?? BLAH2_DEFAULTS.biasSigma,
    timeSigma: own.timeSigma ?? BLAH2_DEFAULTS.timeSigma,
    probability: stated.probability,
    clutterPerLink: stated.clutterPerLink,
  };
}

/** The fields of /track that the site file states. */
export function trackingFields(site: Site): Partial<AnyNetwork> {
  return Object.fromEntries(Object.entries(site).filter(([key]) => key in trackingSchema.shape));
}

/** Of a link that is given twice, the later holds. `maxDelay` is for a site file that states none. */
export function buildNetwork(site: Site, given: readonly RadarLink[], maxDelay: number): AnyNetwork {
  const lastOfEach = <Item>(items: readonly Item[], keyOf: (item: Item) => string) => [
    ...new Map(items.map((item) => [keyOf(item), item])).values(),
  ];
  const links = lastOfEach(given, (link) => JSON.stringify([link.receiver.id, link.transmitter.id]));
  const sensors = (role: 'receiver' | 'transmitter') =>
    lastOfEach(
      given.map((link) => link[role]),
      ({ id }) => id,
    ).map((place) =>
      place.covariance ? place : { ...place, sigma: place.sigma ?? [...BLAH2_DEFAULTS.sensorSigma] },
    );
  const { rangeSigma, rangeRateSigma, probability, clutterPerLink } = BLAH2_DEFAULTS;
  const reaches = links.map(({ receiver, transmitter, fields }) => ({
    foci: [receiver.position, transmitter.position] as const,
    excessMetres: fields.maxRange ?? BLAH2_DEFAULTS.reachMetres,
  }));
  return {
    rangeKind: 'excess',
    rangeSigma,
    rangeRateSigma,
    maxDelay,
    ...trackingFields(site),
    receivers: sensors('receiver'),
    transmitters: sensors('transmitter'),
    region: regionAround(reaches, site.region),
    detection: { probability, clutterPerLink, ...site.detection, links: links.map(({ fields }) => fields) },
  };
}
