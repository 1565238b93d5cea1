import { z } from 'zod';

const isoSchema = z.iso.datetime({ offset: true, local: true });
const FRACTION = /[.,](\d+)/;
const ZONE = /(Z|[+-]\d\d:\d\d)$/;

/** An ISO 8601 time as whole seconds since 1970 and the digits after the point. With no zone it is UTC. */
export function splitIsoTime(given: string): { seconds: number; fraction: string } | undefined {
  const text = given
    .toUpperCase()
    .replace(' ', 'T')
    .replace(/(T.*[+-]\d\d)(\d\d)?$/, (_, head: string, minutes = '00') => `${head}:${minutes as string}`);
  const whole = text.replace(FRACTION, '');
  if (!isoSchema.safeParse(whole).success) return undefined;
  return {
    seconds: Date.parse(ZONE.test(whole) ? whole : `${whole}Z`) / 1000,
    fraction: FRACTION.exec(text)?.[1] ?? '0',
  };
}
