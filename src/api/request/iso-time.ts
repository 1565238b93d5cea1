const ISO_TIME =
  /^(\d{4}-\d\d-\d\d)[T ]((?:[01]\d|2[0-3]):[0-5]\d)(?:(:[0-5]\d)(?:[.,](\d+))?)?(?:Z|([+-](?:[01]\d|2[0-3]))(?::?([0-5]\d))?)?$/i;

/** An ISO 8601 time as whole seconds since 1970 and the digits after the point. With no zone it is UTC. */
export function splitIsoTime(text: string): { seconds: number; fraction: string } | undefined {
  const parts: (string | undefined)[] = ISO_TIME.exec(text) ?? [];
  const [, date, clock, seconds = ':00', fraction = '0', zoneHours = '+00', zoneMinutes = '00'] = parts;
  const midnight = new Date(`${date}T00:00Z`);
  // `Date` takes the 31st of any month, as a day of the next.
  if (!date || midnight.getUTCDate() !== Number(date.slice(-2))) return undefined;
  return { seconds: Date.parse(`${date}T${clock}${seconds}${zoneHours}:${zoneMinutes}`) / 1000, fraction };
}
