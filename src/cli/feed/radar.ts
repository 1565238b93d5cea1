// One receiver's frames as scans, and its link in words.
import type { Scan } from '../../api/schemas/track-request.ts';
import type { Frame } from './blah2.ts';
import type { RadarLink } from './network.ts';
import { metresBetween } from './places.ts';
import type { SiteReceiver } from './site-schema.ts';

export function toScan(
  { timestamp, delay, doppler }: Frame,
  link: RadarLink,
  { rangeSigma, rangeRateSigma }: SiteReceiver,
  correctionSeconds: number,
): Scan & { time: number } {
  return {
    time: timestamp / 1000 + correctionSeconds - link.cpiSeconds / 2,
    receiver: link.receiver.id,
    transmitter: link.transmitter.id,
    detections: delay.map((km, index) => ({
      range: 1000 * km,
      // Not `doppler`: a scan keeps its meaning if the receiver is retuned after it.
      rangeRate: 0 - doppler[index] * link.wavelengthMetres,
      ...(rangeSigma && { sigma: rangeSigma }),
      ...(rangeRateSigma && { rangeRateSigma }),
    })),
  };
}

export function describeLink({ receiver, transmitter, fields }: RadarLink, isChange: boolean): string {
  const km = (metresBetween(receiver.position, transmitter.position) / 1000).toFixed(1);
  const megahertz = Number((Number(fields.frequency) / 1e6).toFixed(3));
  return `${isChange ? 'now listens' : 'listens'} to ${transmitter.id}, ${km} km away, on ${megahertz} MHz.`;
}

export function describeLack(fields: readonly string[]): string {
  return `is left out, since its /api/config gives too little. State its ${nameFields(fields)} in the site file.`;
}

export function nameFields(fields: readonly string[]): string {
  return new Intl.ListFormat('en-GB').format(fields.map((field) => `\`${field}\``));
}
