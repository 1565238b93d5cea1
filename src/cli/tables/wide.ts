// A table of ranges with a column for each receiver, and perhaps one more for each sigma.
import { quote } from '../../api/errors.ts';
import { shellWord } from './advice.ts';
import { type Column, type ColumnChoices, fieldNamed, type Naming, placesOf } from './columns.ts';
import { findField, fits, keyOf } from './headings.ts';
import { IdFinder } from './id-finder.ts';
import { isRange, isRangeNoise, type RangeFields } from './measurement-fields.ts';
import { readSense } from './senses.ts';
import { classify, classifySensed, describeUnknown, OTHER_VALUES, VALUES } from './wide-headings.ts';
import { fieldSpelt, findWordy, takeUnit, unitOf, wordsOf } from './wordy.ts';

export interface SensorIds {
  readonly receivers: readonly string[];
  readonly transmitters: readonly string[];
}

export interface WideColumn extends Column {
  readonly receiver: string;
  readonly transmitter: string | undefined;
  /** Names it and its like to `--column`. */
  readonly pattern: string;
  /** Its heading has a word that is not known. */
  readonly isGuessed: boolean;
}

export interface Wide {
  readonly columns: readonly WideColumn[];
  /** Every column that names a receiver, read or not. */
  readonly places: readonly number[];
  /** The `--column` flags that it has used. */
  readonly namings: readonly Naming[];
  readonly faults: readonly string[];
}

const isValue = ({ name }: { name?: string }) => isRange(name);

/** Undefined unless two headings, or one for each receiver, name receivers. */
export function findWide(
  fields: RangeFields,
  headings: readonly string[],
  ids: SensorIds,
  choices: ColumnChoices,
): Wide | undefined {
  const finders = { receiver: new IdFinder(ids.receivers), transmitter: new IdFinder(ids.transmitters) };
  const isPair = ({ pattern }: { pattern: string }) => !!finders.receiver.find(pattern.replace('*', ' '));
  const ignored = new Set(choices.ignore?.map(keyOf));
  const namings = choices.column ?? [];
  const isForValue = (naming: Naming) => VALUES.some((name) => name === fieldNamed(fields, naming));
  const spoken = namings
    .filter((naming) => !isForValue(naming))
    .flatMap((naming) => placesOf(headings, naming) ?? []);
  const faults: string[] = [];
  const used = new Set<Naming>();

  const mentions = headings.flatMap((heading, place) => {
    const isField =
      !ids.receivers.includes(heading) &&
      (findField(fields, heading) ?? findWordy(fields, heading) === 'time');
    const mention =
      isField || spoken.includes(place) || ignored.has(keyOf(heading))
        ? undefined
        : finders.receiver.find(ids.receivers.includes(heading) ? heading : heading.replace('TDoA', 'tdoa'));
    if (!mention) return [];
    const { pattern } = mention;
    const sender = finders.transmitter.find(pattern.replace('*', ' '));
    const words = wordsOf(sender?.pattern ?? pattern);
    const naming = namings.findLast(
      (each) => isForValue(each) && [pattern, heading].some((text) => isSame(text, each.headings.join('+'))),
    );
    if (naming) used.add(naming);
    const name = naming ? fieldNamed(fields, naming) : classify(fields, words);
    // In `tdoa=tdoa_*_a`, the star says which of two ids is meant.
    const own =
      naming && naming.headings[0].includes('*') && isPair(mention) ? mention.ids.slice(0, 1) : mention.ids;
    return [{ ...mention, ids: own, place, heading, words, naming, name, transmitter: sender?.ids[0] }];
  });
  if (new Set(mentions.map(({ ids }) => ids[0])).size < Math.max(1, Math.min(2, ids.receivers.length)))
    return undefined;

  const hasPlain = mentions.some((mention) => isValue(mention) && !mention.naming);
  for (const mention of hasPlain ? [] : mentions.filter((each) => !isPair(each))) {
    const name = classifySensed(fields, mention.words);
    if (!isRange(name) || !mentions.some((other) => isValue(other) && other.naming)) mention.name ??= name;
  }
  if (!mentions.some(isValue)) {
    // A word that is not known, as in `Entfernung a1`, is taken for "range" if nothing else could be one.
    const open = mentions.filter(
      ({ name, words }) => !name && !words.some((word) => OTHER_VALUES.test(word)),
    );
    const pair = open.find(isPair);
    const fault = pair
      ? `column ${quote(pair.heading)} names two receivers, so it holds a difference or a baseline, and not a range to the target. ` +
        `For differences against one sensor, give --reference ID, and --column tdoa=PATTERN with * for the other id`
      : describeUnknown(
          [...new Set((open.length > 0 ? open : mentions).map(({ pattern }) => pattern))],
          open.length > 0,
        );
    if (fault) return { columns: [], places: [], namings: [], faults: [fault] };
    for (const mention of open) mention.name = unitOf(mention.words.join(' '), fields.toa) ? 'toa' : 'range';
  }
  const columns = mentions.flatMap(
    ({ name, naming, words, place, heading, pattern, transmitter, ids }): WideColumn[] => {
      if (!name) return [];
      if (ids.length > 1)
        faults.push(`column ${quote(heading)} may be that of ${ids.map(quote).join(' or ')}; rename it`);
      const stated =
        takeUnit(wordsOf(naming?.field ?? ''), () => true).unit ?? unitOf(words.join(' '), fields[name]);
      const unit = stated ?? takeUnit(words, ({ symbol }) => symbol !== 's').unit;
      if (unit && !fits(fields[name], unit))
        faults.push(
          `column ${quote(heading)} has a unit of ${unit.quantity}, but ${name} needs one of ${fields[name].quantity}`,
        );
      return [
        {
          name,
          places: [place],
          heading,
          unit,
          isNamed: !!naming,
          receiver: ids[0],
          transmitter,
          pattern,
          isGuessed: !naming && !classify(fields, words) && !classifySensed(fields, words),
          ...readSense(words.join(' '), naming?.field),
        },
      ];
    },
  );
  const paired = pairByPlace(fields, headings, columns);
  const places = [
    ...new Set([...mentions.map(({ place }) => place), ...paired.map(({ places }) => places[0])]),
  ];
  const others = headings.filter(
    (heading, place) => !places.includes(place) && !spoken.includes(place) && !ignored.has(keyOf(heading)),
  );
  return {
    columns: paired,
    places,
    namings: [...used],
    faults: [...faults, ...findRivals(paired), ...findStrangers(paired, others)],
  };
}

function isSame(a: string, b: string): boolean {
  return a.split('*').map(keyOf).join('*') === b.split('*').map(keyOf).join('*');
}

/** In `r1,sigma,r2,sigma`, each sigma is that of the range before it. pandas numbers the repeats: `sigma.1`. */
function pairByPlace(
  fields: RangeFields,
  headings: readonly string[],
  columns: readonly WideColumn[],
): readonly WideColumn[] {
  const values = columns.filter(isValue);
  const sigmas = values.flatMap((column): WideColumn[] => {
    const place = column.places[0] + 1;
    const heading = headings[place] ?? '';
    const pattern = heading.replace(/\.\d+$/, '');
    const name = fieldSpelt(fields, wordsOf(pattern));
    if (name !== 'sigma' && name !== 'toaSigma') return [];
    return [
      {
        ...column,
        name,
        places: [place],
        heading,
        pattern,
        unit: unitOf(pattern, fields[name]),
        isNamed: false,
        isGuessed: false,
      },
    ];
  });
  return sigmas.length > 1 ? [...columns.filter(({ name }) => !isRangeNoise(name)), ...sigmas] : columns;
}

function findRivals(columns: readonly WideColumn[]): string[] {
  const seen = new Map<string, WideColumn>();
  return columns.flatMap((column) => {
    const part = isValue(column) ? 'range' : isRangeNoise(column.name) ? 'sigma' : column.name;
    const key = JSON.stringify([column.receiver, column.transmitter, part]);
    const rival = seen.get(key);
    seen.set(key, column);
    if (!rival) return [];
    const both = `columns ${quote(rival.heading)} and ${quote(column.heading)}`;
    return [`${both} could both be the ${column.name} of ${quote(column.receiver)}; drop one with --ignore`];
  });
}

/** A heading that differs from a range's only by its number has an id that no receiver has. All may be off by one. */
function findStrangers(columns: readonly WideColumn[], others: readonly string[]): string[] {
  const shapeOf = (heading: string) => keyOf(heading).replace(/\d+/g, '#');
  const shapes = new Set(columns.filter(isValue).map(({ heading }) => shapeOf(heading)));
  return others
    .filter((heading) => /\d/.test(heading) && shapes.has(shapeOf(heading)))
    .map(
      (heading) =>
        `column ${quote(heading)} is like those of the ranges, but names no receiver. If the columns are numbered otherwise than the receivers, rename them all; ` +
        `if not, add that receiver, or give --ignore ${shellWord(heading)}`,
    );
}
