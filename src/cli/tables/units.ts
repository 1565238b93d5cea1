// The units that a heading, a cell or a flag may name.

export type Quantity = 'text' | 'length' | 'area' | 'time' | 'angle' | 'speed' | 'frequency' | 'number';

/** A value is multiplied and then divided, so that 1,234 mm is exactly what 1.234 m is. */
export interface Unit {
  readonly symbol: string;
  readonly quantity: Quantity;
  readonly times: number;
  readonly over: number;
}

/** The first name is the symbol. Any name of three letters or more may take a plural s. */
const unit = (quantity: Quantity, names: string, times = 1, over = 1) =>
  names
    .split(' ')
    .flatMap((name) => (name.length > 2 ? [name, `${name}s`] : [name]))
    .map((name, _, [symbol]): [string, Unit] => [name, { symbol, quantity, times, over }]);

const UNITS = new Map([
  ...unit('length', 'm metre meter mtr'),
  ...unit('length', 'km kms kilometre kilometer', 1000),
  ...unit('length', 'dm decimetre decimeter', 1, 10),
  ...unit('length', 'cm centimetre centimeter', 1, 100),
  ...unit('length', 'mm millimetre millimeter', 1, 1000),
  ...unit('length', 'in inch inches', 254, 10_000),
  ...unit('length', 'ft feet foot', 3048, 10_000),
  ...unit('length', 'usft ftus', 1200, 3937),
  ...unit('length', 'kft', 3048, 10),
  ...unit('length', 'yd yds yard', 9144, 10_000),
  ...unit('length', 'kyd', 9144, 10),
  ...unit('length', 'fathom', 18_288, 10_000),
  ...unit('length', 'mi mile', 1_609_344, 1000),
  // No range is given in nanometres, and aviation writes nm as often as NM.
  ...unit('length', 'nmi nm nmile', 1852),
  ...unit('area', 'm2'),
  ...unit('time', 's sec second'),
  ...unit('time', 'ms msec milli millisec millisecond', 1, 1e3),
  ...unit('time', 'us μs usec μsec micro microsec microsecond', 1, 1e6),
  ...unit('time', 'ns nsec nano nanosec nanosecond', 1, 1e9),
  ...unit('time', 'ps psec picosec picosecond', 1, 1e12),
  ...unit('time', 'min minute', 60),
  ...unit('time', 'h hr hour', 3600),
  ...unit('angle', 'deg degree'),
  ...unit('angle', 'rad radian', 180, Math.PI),
  ...unit('speed', 'mps'),
  ...unit('speed', 'kmps', 1000),
  ...unit('speed', 'cmps', 1, 100),
  ...unit('speed', 'mmps', 1, 1000),
  ...unit('speed', 'kmh kph kmph', 1000, 3600),
  ...unit('speed', 'kt kts kn knot', 1852, 3600),
  ...unit('speed', 'mph', 1_609_344, 3_600_000),
  ...unit('speed', 'ftps fps', 3048, 10_000),
  ...unit('speed', 'fpm', 3048, 600_000),
  ...unit('frequency', 'hz hertz'),
  ...unit('frequency', 'khz kilohertz', 1e3),
  ...unit('frequency', 'mhz megahertz', 1e6),
  ...unit('frequency', 'ghz gigahertz', 1e9),
]);

const PHRASES: [RegExp, string][] = [
  [/(?:naut(?:ical)?|sea|(?<![\p{L}\p{N}])n)[\s_.-]*mi(?:les?)?(?!\p{L})/giu, ' nmi'],
  [/(?:us[\s_-]*)?survey[\s_-]*f(?:ee|oo)?t/gi, ' usft'],
  [/statute[\s_-]*(?=mi)/gi, ' '],
  [/(milli|micro|nano|pico|kilo|centi)[\s_-]?(sec|met)/gi, '$1$2'],
  // `m/s` anywhere; `m_s`, `m s-1` and `m per s` only at the end, where the s can be nothing else.
  [
    /(?<!\p{L})([kcm]?m|ft)(?:\s*\/\s*s(?:ec)?(?!\p{L})|[\s_](?:per[\s_])?s(?:ec)?(?:[-−]1)?[)\]]?$)/giu,
    ' $1ps',
  ],
  [/(?<!\p{L})km(?:\s*\/\s*|_(?:per_)?)hr?(?!\p{L})/giu, ' kmh'],
  [/(?<!\p{L})ft(?:\s*\/\s*|_per_)min(?!\p{L})/giu, ' fpm'],
  // A rate or a velocity is never in milliseconds.
  [/(rate|speed|velocity)[\s_([]+ms[)\]]?$/gi, '$1 mps'],
  [/(?<!\p{L})([kmg]hz)(?!\p{L})/giu, '$1'],
];

/** Makes one word of a unit that is written as two, such as `nautical miles`. */
export function joinUnitWords(text: string): string {
  return PHRASES.reduce(
    (joined, [phrase, word]) =>
      joined.replace(phrase, (found) => found.replace(new RegExp(phrase), word).toLowerCase()),
    text.normalize('NFKC'),
  );
}

export function unitCalled(word: string): Unit | undefined {
  return UNITS.get(word);
}

/** A unit on its own, as in a cell: `km`, `[µs]` or `Nautical miles`. */
export function readUnit(text: string): Unit | undefined {
  return (
    UNITS.get(text) ??
    UNITS.get(
      joinUnitWords(text)
        .toLowerCase()
        .replace(/^[\s([]+|[\s.)\]]+$/g, ''),
    )
  );
}

/** Parts `5.2 km` into its number and what follows it. A number alone gives nothing. */
export function splitSuffix(text: string): { digits: string; suffix: string } | undefined {
  if (/\d$/.test(text)) return undefined;
  const [, digits, suffix] = /^(.*?\d\.?)\s*(\p{L}[\p{L} ./]*)$/u.exec(text) ?? [];
  return digits === undefined ? undefined : { digits, suffix };
}

export function inBaseUnit(value: number, { times = 1, over = 1 }: Partial<Unit> = {}): number {
  return (value * times) / over;
}

export function isBase({ times, over }: Unit): boolean {
  return times === over;
}

export const BASE_NAMES: Partial<Record<Quantity, string>> = {
  length: 'metres',
  area: 'square metres',
  time: 'seconds',
  angle: 'degrees',
  speed: 'metres a second',
  frequency: 'hertz',
};

export const BASE_SYMBOLS: Partial<Record<Quantity, string>> = {
  length: 'm',
  time: 's',
  speed: 'mps',
  frequency: 'hz',
};

/** Such as `"furlong" is not a known unit of length (m, km, …)`. */
export function describeUnknownUnit(quoted: string, quantity: Quantity): string {
  const known = [...UNITS.values()]
    .filter((unit) => unit.quantity === quantity && (quantity !== 'time' || unit.times === 1))
    .map(({ symbol }) => symbol);
  return `${quoted} is not a known unit of ${quantity} (${[...new Set(known)].join(', ')})`;
}
