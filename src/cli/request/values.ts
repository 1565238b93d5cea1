// The values of flags. Numbers are parted by colons, so that a decimal comma is never two numbers.
import { InvalidArgumentError } from 'commander';
import iconv from 'iconv-lite';
import { quote } from '../../api/errors.ts';
import { type AngleAxis, readAngle } from '../tables/angles.ts';
import type { Filter, Naming } from '../tables/columns.ts';
import { describeUnknownUnit, inBaseUnit, type Quantity, readUnit, splitSuffix } from '../tables/units.ts';

const REGION_AXES = ['x', 'y', 'z', 'lat', 'lon', 'alt'];

export interface Span {
  readonly axis: string;
  readonly min: number | undefined;
  readonly max: number | undefined;
}

export function number(text: string): number {
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) && Number.isFinite(+text)) return Number(text);
  throw new InvalidArgumentError('Write a plain number with a decimal point, such as 0.25.');
}

/** A number in metres, seconds, m/s or hertz, or with a unit of its own, as in `10cm`. */
function measure(quantity: Quantity): (text: string) => number {
  return (text) => {
    const { digits, suffix } = splitSuffix(text) ?? {};
    if (digits === undefined || suffix === undefined) return number(text);
    const unit = readUnit(suffix);
    if (unit?.quantity !== quantity)
      throw new InvalidArgumentError(`${describeUnknownUnit(quote(suffix), quantity)}.`);
    return inBaseUnit(number(digits), unit);
  };
}

export const metres = measure('length');
export const metresPerSecond = measure('speed');
export const hertz = measure('frequency');

export function seconds(text: string): number {
  const value = measure('time')(text);
  if (value < 0) throw new InvalidArgumentError('It must be at least 0.');
  return value;
}

export function speed(text: string): number {
  if (/\p{L}\W*$/u.test(text))
    throw new InvalidArgumentError('Convert it to metres a second, and give that number alone.');
  return number(text);
}

export function lengths(least: number, most: number, example: string): (text: string) => number[] {
  return (text) => {
    const parts = text.split(':');
    if (text.includes(',') || parts.length < least || parts.length > most)
      throw new InvalidArgumentError(`Write it as ${example}.`);
    return parts.map(metres);
  };
}

function degrees(axis: AngleAxis): (text: string) => number {
  return (text) => {
    const angle = /[nsew°]$|^[nsew]/i.test(text) ? readAngle(text, axis) : undefined;
    if (typeof angle === 'string') throw new InvalidArgumentError(`${quote(text)} ${angle}.`);
    return angle ?? number(text);
  };
}

export function span(text: string): Span {
  const [, axis, min, max] = /^(\w+)=([^:]*):([^:]*)$/.exec(text) ?? [];
  if (!REGION_AXES.includes(axis))
    throw new InvalidArgumentError(
      `Write it as z=0:50, or z=0: for no top. Axes: ${REGION_AXES.join(', ')}.`,
    );
  const read = axis === 'lat' || axis === 'lon' ? degrees(axis) : metres;
  return { axis, min: min ? read(min) : undefined, max: max ? read(max) : undefined };
}

export function filter(text: string): Filter {
  const [, heading, not, value] = /^([^=]+?)(!?)=(.*)$/s.exec(text) ?? [];
  if (!heading) throw new InvalidArgumentError('Write it as flight=4 or flight!=4.');
  return { heading: heading.trim(), value: value.trim(), isEqual: !not };
}

export function naming(text: string): Naming {
  const [, field, headings] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (!field) throw new InvalidArgumentError('Write it as range=Entfernung or target=flight+epoch.');
  return { field, headings: headings.split('+').map((heading) => heading.trim()) };
}

export function encoding(name: string): string {
  if (iconv.encodingExists(name)) return name;
  throw new InvalidArgumentError('Name an encoding such as windows-1250, macintosh or shift_jis.');
}

/** For a flag that may be given more than once. */
export function repeated<Value>(read: (text: string) => Value | Value[]) {
  return (text: string, earlier: Value[] = []): Value[] => earlier.concat(read(text));
}
