// Reads and checks a site file. Each fault names its line.
import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import { Faults, ProblemError, quote } from '../../api/errors.ts';
import { DEFAULT_LIMITS } from '../../api/limits.ts';
import { openTracker } from '../../api/track/tracker.ts';
import { validator } from '../../api/validate.ts';
import { CommandError, EXIT_FAILED, type Tell } from '../exit.ts';
import { nameInput, readInput } from '../io.ts';
import { decode } from '../tables/decode.ts';
import { radarAddress } from './addresses.ts';
import { trackingFields } from './network.ts';
import { type Site, siteSchema, type StatedPlace } from './site-schema.ts';

export interface SiteFile {
  readonly site: Site;
  /** The file and line that a JSON Pointer leads to. */
  readonly locate: (pointer: string) => string;
}

/** What a pasted file often holds, and the parser has no plain words for. */
const SLIPS = [
  [/^ *```/m, 'Remove the ``` lines about the file'],
  [/^[ \t]*\/[/*]/m, 'A comment begins with #'],
  [/:\u00a0|^ *\u00a0/m, 'This line has a no-break space; type a plain one'],
] as const;
/** YAML would read 007 as 7. */
const TEXT_KEYS = ['id', 'channel', 'apiKey', 'receiver', 'transmitter'];

const validateSite = validator(siteSchema);

export async function readSite(file: string, tell: Tell): Promise<SiteFile> {
  const name = nameInput(file);
  return parseSite(decode(name, await readInput(file), undefined, tell), name);
}

/** The text is YAML, of which JSON is a part. */
export function parseSite(saved: string, name: string): SiteFile {
  const text = saved.replace(/\r\n?/g, '\n');
  const lineCounter = new LineCounter();
  const document = parseDocument(text, {
    lineCounter,
    prettyErrors: false,
    merge: true,
    stringKeys: true,
  });
  const at = (offset: number) => `${name}, line ${Math.max(1, lineCounter.linePos(offset).line)}`;
  const locate = (pointer: string) => at(offsetOf(document, stepsOf(pointer)));
  // One slip in the syntax spoils all that follows it.
  const slip = document.errors.at(0) ?? document.warnings.at(0);
  if (slip) {
    for (const [pattern, words] of SLIPS)
      if (pattern.test(text)) throw new CommandError(EXIT_FAILED, `${at(text.search(pattern))}: ${words}.`);
    const words = slip.code === 'MULTIPLE_DOCS' ? 'A site file holds one document' : slip.message;
    throw new CommandError(EXIT_FAILED, `${at(slip.pos[0])}: ${words}.`);
  }
  keepNamesAsTyped(document);
  try {
    return { site: checkSite(document.toJS() ?? {}), locate };
  } catch (error) {
    // An alias without its anchor.
    if (error instanceof ReferenceError) {
      const alias = text.indexOf(`*${error.message.split(': ').at(-1)}`);
      throw new CommandError(EXIT_FAILED, `${at(Math.max(0, alias))}: ${error.message}.`);
    }
    if (!(error instanceof ProblemError)) throw error;
    const lines = error.problem.errors.map(({ pointer, detail }) => {
      const words = detail.replace(' (--default-alt in `echofix solve`)', '');
      return `${locate(pointer)}: ${nameField(pointer)} ${words}${words.endsWith('?') ? '' : '.'}`;
    });
    throw new CommandError(EXIT_FAILED, ...(lines.length > 0 ? lines : [`${name}: ${error.message}`]));
  }
}

function keepNamesAsTyped(document: Document): void {
  visit(document, {
    Pair(_, { key, value }) {
      if (isScalar(key) && key.value === 'meta') return visit.SKIP;
      const isName = isScalar(key) && TEXT_KEYS.includes(String(key.value));
      if (isName && isScalar(value) && typeof value.value === 'number') value.value = value.source;
      return undefined;
    },
  });
}

/** @throws ProblemError whose pointers lead into the site. */
export function checkSite(input: unknown): Site {
  const site = validateSite(input);
  const faults = new Faults();
  checkReceivers(site, faults);
  checkPlaces(
    site.receivers.map((receiver, index) => [`/receivers/${index}`, receiver]),
    faults,
  );
  checkPlaces(
    [
      ...(site.transmitters ?? []).map((tower, index): Placed => [`/transmitters/${index}`, tower]),
      ...site.receivers.map((own, index): Placed => [
        `/receivers/${index}/transmitter`,
        own.transmitter ?? {},
      ]),
    ],
    faults,
  );
  faults.throwIfAny();
  const fields = trackingFields(site);
  tryNetwork({ ...fields, detection: { ...fields.detection, links: undefined } });
  return site;
}

function checkReceivers(site: Site, faults: Faults): void {
  const urls = site.receivers.map(({ url }) => url && radarAddress(url, 'config'));
  site.receivers.forEach((receiver, index) => {
    const first = urls.indexOf(urls[index]);
    if (receiver.url && first < index)
      faults.add(`/receivers/${index}/url`, `repeats that of receivers[${first}]`);
    const { minRangeRate = 0, maxRangeRate = Infinity } = { ...site, ...receiver };
    if (minRangeRate >= maxRangeRate)
      faults.add(
        `/receivers/${index}/maxRangeRate`,
        `must be above \`minRangeRate\`, which is ${minRangeRate}`,
      );
  });
}

type Placed = readonly [pointer: string, place: StatedPlace];

function checkPlaces(places: readonly Placed[], faults: Faults): void {
  const positions = new Map<string, string>();
  for (const [pointer, { id, position, sigma, covariance, meta }] of places) {
    try {
      tryNetwork({ receivers: [{ ...STAND_IN, sigma, covariance, meta }] });
    } catch (error) {
      if (!(error instanceof ProblemError)) throw error;
      for (const fault of error.problem.errors)
        faults.add(fault.pointer.replace('/receivers/0', pointer), fault.detail);
    }
    if (id === undefined || !position) continue;
    const stated = [position.lat, position.lon, position.alt].join();
    if ((positions.get(String(id)) ?? stated) !== stated)
      faults.add(`${pointer}/position`, `differs from the earlier position of ${quote(String(id))}`);
    else positions.set(String(id), stated);
  }
}

const STAND_IN = { id: 'stand-in', position: { lat: 0, lon: 0, alt: 0 } };

/** The tracker's own checks, which would otherwise wait until a receiver had given its geometry. */
function tryNetwork(fields: object): void {
  openTracker({ receivers: [STAND_IN], transmitters: [STAND_IN], ...fields }, DEFAULT_LIMITS);
}

function stepsOf(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
}

function nameField(pointer: string): string {
  const path = stepsOf(pointer).map((step) => (/^\d+$/.test(step) ? `[${step}]` : `.${step}`));
  return path.join('').replace(/^\./, '') || 'the file';
}

/** Of the deepest key or item on the path that the file has. */
function offsetOf(document: Document, steps: readonly string[]): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const step of steps) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const start = pair?.key ?? node;
    if (isNode(start)) offset = start.range?.[0] ?? offset;
  }
  return offset;
}
