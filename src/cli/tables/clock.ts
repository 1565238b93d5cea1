// Times as whole picoseconds. A double holds a time since 1970 only to a quarter of a microsecond.
import type { Unit } from './units.ts';

const SECOND_DIGITS = 12;
export const PICOSECONDS_PER_SECOND = 10n ** BigInt(SECOND_DIGITS);
const LEAST_EXPONENT = -400;

/** `plain` is a number as a program writes it. */
export function toPicoseconds(plain: string, { times = 1, over = 1 }: Partial<Unit> = {}): bigint {
  const [mantissa, exponent = '0'] = plain.toLowerCase().split('e');
  const [whole, fraction = ''] = mantissa.split('.');
  const digits = BigInt(whole + fraction) * BigInt(times);
  if (digits === 0n) return 0n;
  const shift = Math.max(LEAST_EXPONENT, Number(exponent) - fraction.length + SECOND_DIGITS);
  const power = 10n ** BigInt(Math.abs(shift));
  return (shift < 0 ? digits / power : digits * power) / BigInt(over);
}

export function toSeconds(picoseconds: bigint): number {
  // Rounded once, so that a whole second since 1970 stays whole.
  return Number(`${picoseconds}e-${SECOND_DIGITS}`);
}

/** Decimal seconds, with every digit. */
export function writeSeconds(picoseconds: bigint): string {
  if (picoseconds < 0n) return `-${writeSeconds(-picoseconds)}`;
  return `${picoseconds / PICOSECONDS_PER_SECOND}${writeFraction(picoseconds % PICOSECONDS_PER_SECOND)}`;
}

/** ISO 8601 in UTC, with every digit. */
export function writeDateTime(picoseconds: bigint): string {
  const part = ((picoseconds % PICOSECONDS_PER_SECOND) + PICOSECONDS_PER_SECOND) % PICOSECONDS_PER_SECOND;
  const whole = new Date(1000 * toSeconds(picoseconds - part));
  return whole.toISOString().replace('.000', writeFraction(part));
}

function writeFraction(picoseconds: bigint): string {
  return `.${String(picoseconds).padStart(SECOND_DIGITS, '0')}`.replace(/\.?0*$/, '');
}

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const DATES = [
  /^(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)/,
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?=[T _]\d)/,
  /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})/,
  /^(?<day>\d\d?)[- ](?<month>[a-z]{3})[a-z]*[- ](?<year>\d{4}|\d\d)/i,
  /^(?<month>[a-z]{3})[a-z]* (?<day>\d\d?),? (?<year>\d{4})/i,
];
/** The day and the month may be either way round. */
const EITHER_WAY = /^(\d\d?)[/-](\d\d?)[/-](\d{4}|\d\d)(?!\d)/;
const CLOCK =
  /^(?:(\d\d?):(\d\d)(?::(\d\d))?|(\d\d)(\d\d)(\d\d))(?:[.,](\d+))?\s*([ap]m)?\s*(?:z|utc|gmt)?\s*(?:([+-])(\d\d):?(\d\d)?)?$/i;

export type DateOrder = 'dayFirst' | 'monthFirst';

/** How a column's dates such as 03/04/2026 go, if one of them shows it or if it changes no order or gap. */
export function findDateOrder(cells: Iterable<string>): DateOrder | undefined {
  const dates = new Set<string>();
  for (const cell of cells) {
    const [date, first, second] = EITHER_WAY.exec(cell) ?? [];
    if (!date) continue;
    if (+first > 12 || +second > 12) return +first > 12 ? 'dayFirst' : 'monthFirst';
    dates.add(date);
  }
  return dates.size > 1 ? undefined : 'dayFirst';
}

/** A date, a time of day, or both; with no zone it is UTC. Otherwise what is wrong, or undefined if it is neither. */
export function readDateTime(cell: string, order: DateOrder | undefined): bigint | string | undefined {
  const date = findDate(cell, order);
  if (typeof date === 'string') return date;
  const rest = date ? cell.slice(date.length).replace(/^(?:T|_|,?\s+)/i, '') : cell;
  const midnight = BigInt(date?.seconds ?? 0) * PICOSECONDS_PER_SECOND;
  if (date && rest === '') return midnight;
  const clock = date || rest.includes(':') ? CLOCK.exec(rest) : null;
  if (!clock) return undefined;
  const [hours, minutes, seconds] = [1, 2, 3].map((at) => Number(clock[at] ?? clock[at + 3] ?? 0));
  const [fraction, half, sign, zoneHours = '0', zoneMinutes = '0'] = clock.slice(7) as (string | undefined)[];
  const part = toPicoseconds(`0.${fraction ?? 0}`);
  // A spreadsheet shows a time as 42:24.8, which is minutes and seconds.
  if (fraction && (clock[3] ?? clock[6]) === undefined)
    return date ? undefined : BigInt(60 * hours + minutes) * PICOSECONDS_PER_SECOND + part;
  if ((date && hours > 24) || minutes > 59 || seconds > 60) return 'is no time of day';
  const hour = half ? (hours % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : hours;
  const zone = (sign === '-' ? -60 : 60) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return midnight + BigInt(3600 * hour + 60 * minutes + seconds - zone) * PICOSECONDS_PER_SECOND + part;
}

function findDate(cell: string, order: DateOrder | undefined) {
  const either = EITHER_WAY.exec(cell);
  if (either && !order) return 'may have its day or its month first; write dates as 2026-03-01';
  const match = either ?? DATES.map((form) => form.exec(cell)).find(Boolean);
  if (!match) return undefined;
  const [first, second] = order === 'monthFirst' ? [2, 1] : [1, 2];
  const { year, month, day } = match.groups ?? { day: match[first], month: match[second], year: match[3] };
  const monthIndex = /\d/.test(month) ? +month - 1 : MONTHS.indexOf(month.toLowerCase());
  const midnight = new Date(Date.UTC(+year + (year.length === 2 ? 2000 : 0), monthIndex, +day));
  if (midnight.getUTCMonth() !== monthIndex) return 'is no date';
  return { length: match[0].length, seconds: midnight.getTime() / 1000 };
}
