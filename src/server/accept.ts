// Content negotiation (RFC 9110, section 12.5.1) between a result's two forms.
import type { FastifyReply } from 'fastify';
import type { GeoJsonWish } from '../runtime/task.ts';

export const GEO_JSON = 'application/geo+json';

/** Undefined if plain JSON is to be sent, as it also is to a client that accepts neither. */
export function readAccept(header: string | undefined): GeoJsonWish | undefined {
  if (header === undefined || header === '*/*' || header === 'application/json') return undefined;
  const ranges = header
    .toLowerCase()
    .replace(/"(?:[^"\\]|\\.)*"?/g, '')
    .split(',')
    .map((range, order) => {
      const [type, ...parameters] = range.split(';').map((part) => part.trim());
      const weight = parameters.find((parameter) => /^q=[01](\.\d*)?$/.test(parameter));
      return { type, order, quality: weight ? Number(weight.slice(2)) : 1 };
    });
  // The most specific range that matches a type gives its quality.
  const match = (type: string) =>
    [type, 'application/*', '*/*'].flatMap((name, vagueness) =>
      ranges.filter((range) => range.type === name).map((range) => ({ ...range, vagueness })),
    )[0] ?? { quality: 0, vagueness: 0, order: 0 };
  const geo = match(GEO_JSON);
  const plain = match('application/json');
  const lead = geo.quality - plain.quality || plain.vagueness - geo.vagueness || plain.order - geo.order;
  if (geo.quality === 0 || lead <= 0) return undefined;
  return plain.quality > 0 ? 'preferred' : 'required';
}

/** CORS may already have named `Origin`. */
export function varyByAccept(reply: FastifyReply): void {
  const earlier = reply.getHeader('vary');
  reply.header('vary', earlier === undefined ? 'Accept' : `${String(earlier)}, Accept`);
}
