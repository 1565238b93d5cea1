// Times of arrival as whole attoseconds. A double holds a time since 1970 only to a quarter of a microsecond.
import { splitIsoTime } from './iso-time.ts';

const DIGITS = 18;
export const ATTOSECONDS_PER_SECOND = 10 ** DIGITS;
const SECOND = 10n ** BigInt(DIGITS);
/** These bound the arithmetic: no clock has more digits, or counts further. */
const [MOST_CHARACTERS, MOST_SECONDS] = [100, 1e21];
const DECIMAL = /^([+-]?(?=\.?\d)\d*)\.?(\d*)(?:e([+-]?\d{1,3}))?$/i;
/** ISO 8601 has four digits for a year. */
const DATE_SECONDS = { least: -62_167_219_200n, most: 253_402_300_799n };

export interface ArrivalTime {
  readonly attoseconds: bigint;
  readonly isDate: boolean;
}

/** Decimal seconds, or ISO 8601. Undefined for any other text. */
export function readArrivalTime(given: string): ArrivalTime | undefined {
  if (given.length > MOST_CHARACTERS) return undefined;
  const text = given.trim();
  const decimal = DECIMAL.exec(text);
  if (decimal) {
    const [, whole, fraction, exponent = '0'] = decimal;
    if (Math.abs(Number(text)) > MOST_SECONDS) return undefined;
    return { attoseconds: shifted(whole + fraction, Number(exponent) - fraction.length), isDate: false };
  }
  const date = splitIsoTime(text);
  return (
    date && {
      attoseconds: BigInt(date.seconds) * SECOND + shifted(date.fraction, -date.fraction.length),
      isDate: true,
    }
  );
}

/** In the form that it was read in, rounded to `decimals` places, from 1 to 18. */
export function writeArrivalTime({ attoseconds, isDate }: ArrivalTime, decimals: number): string {
  const [unit, second] = [10n ** BigInt(DIGITS - decimals), 10n ** BigInt(decimals)];
  const units = floorOf(attoseconds + unit / 2n, unit);
  const digitsOf = (part: bigint) => String(part).padStart(decimals, '0');
  const seconds = floorOf(units, second);
  if (isDate && seconds >= DATE_SECONDS.least && seconds <= DATE_SECONDS.most)
    return new Date(1000 * Number(seconds))
      .toISOString()
      .replace('000Z', `${digitsOf(units - seconds * second)}Z`);
  const size = units < 0n ? -units : units;
  return `${units < 0n ? '-' : ''}${size / second}.${digitsOf(size % second)}`;
}

/** digits × 10^exponent seconds, in attoseconds. */
function shifted(digits: string, exponent: number): bigint {
  const power = 10n ** BigInt(Math.abs(exponent + DIGITS));
  return exponent + DIGITS < 0 ? BigInt(digits) / power : BigInt(digits) * power;
}

function floorOf(value: bigint, divisor: bigint): bigint {
  return value / divisor - (value % divisor < 0n ? 1n : 0n);
}
