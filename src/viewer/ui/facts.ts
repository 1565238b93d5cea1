// What the inspector says of a node, line by line.
import { errorEllipse, rmsMetres } from '../display/geometry.ts';
import type { Node } from '../display/nodes.ts';
import type { Range } from '../display/ranges.ts';
import { FLAT } from '../display/space.ts';
import { figure, listed, metres, percent, plusOrMinus, shortened, signed } from '../display/words.ts';
import type { Trial } from '../state/store.ts';
import { emissionTimeFacts, type Fact, speedFacts } from './emission-facts.ts';

const MAX_LISTED_OUTLIERS = 4;
const MAX_LINK_LENGTH = 14;
const BY_NUMBER = new Intl.Collator('en', { numeric: true });

export function factsOf(node: Node, trial: Trial, ranges: readonly Range[]): Fact[] {
  return [
    ...placeFacts(node, trial),
    ...offsetFacts(node, trial),
    ...emissionTimeFacts(node, trial),
    ...speedFacts(node, trial),
    ...findingFacts(node, ranges),
    ...outlierFacts(ranges),
  ];
}

function placeFacts({ key, belief, verdict }: Node, { run: { space = FLAT }, priors }: Trial): Fact[] {
  if (!belief) return [['Estimate', 'none']];
  const spreadMetres = rmsMetres(belief);
  const stepMetres = spreadMetres / 100 || 0.01;
  const level = space.levelled(belief);
  const { majorMetres, minorMetres } = errorEllipse(level, 1);
  const prior = priors?.get(key);
  const facts: Fact[] = [['Estimate', space.describe(belief.at, stepMetres)]];
  for (const { at, probability } of verdict?.alternatives ?? [])
    facts.push([`Or, at ${percent(probability)}`, space.describe(at, stepMetres)]);
  facts.push([
    '95% ellipse',
    spreadMetres > 0 ? `±${figure(majorMetres)} by ±${metres(minorMetres)}` : 'known exactly',
  ]);
  if (space.hasHeight && spreadMetres > 0) {
    // Turning an exact height there and back leaves some rounding in its place.
    const isExact = level.spread[8] < 1e-12 * spreadMetres ** 2;
    facts.push(['Height', isExact ? 'known exactly' : `σ ${metres(Math.sqrt(level.spread[8]))}`]);
  }
  if (prior) facts.push(['Spread', `${figure(rmsMetres(prior))} before, ${metres(spreadMetres)} after`]);
  return facts;
}

function offsetFacts(node: Node, { trueOffsetsMetres, bounds }: Trial): Fact[] {
  const { key, emission } = node;
  const offset = emission && emission.time === undefined ? emission.offset : node.offset;
  if (!offset) return [];
  const trueMetres = trueOffsetsMetres?.get(key);
  const boundMetres = bounds?.get(key)?.offsetMetres;
  const facts: Fact[] = [['Offset', `${plusOrMinus(offset)} m`]];
  if (trueMetres !== undefined) facts.push(['True offset', `${signed(trueMetres, offset.sigma)} m`]);
  if (boundMetres !== undefined) facts.push(['Offset’s bound', `σ ${metres(boundMetres)}`]);
  return facts;
}

function findingFacts({ id, finding }: Node, ranges: readonly Range[]): Fact[] {
  if (!finding) return [];
  const { existence, resultId } = finding;
  const links = listed(ranges.map(({ linkName }) => linkName).sort(BY_NUMBER.compare)) || 'no link';
  if (resultId === undefined) return [['Missed, and heard by', links]];
  return [
    ['Exists', percent(existence) + (resultId === id ? '' : `, as ${resultId} in the result`)],
    ['Ranges from', links],
  ];
}

/** The furthest off come first. */
function outlierFacts(ranges: readonly Range[]): Fact[] {
  const outliers = ranges
    .flatMap(({ linkName, residual }) =>
      residual?.outlier ? { linkName, metres: residual.residual ?? 0, sigmas: residual.normalized ?? 0 } : [],
    )
    .sort((a, b) => Math.abs(b.sigmas) - Math.abs(a.sigmas));
  const facts = outliers
    .slice(0, MAX_LISTED_OUTLIERS)
    .map(({ linkName, metres: off, sigmas }): Fact => [
      `Outlier at ${shortened(linkName, MAX_LINK_LENGTH)}`,
      `${metres(Math.abs(off))} too ${off > 0 ? 'long' : 'short'}, ${figure(Math.abs(sigmas))} σ`,
    ]);
  if (outliers.length > facts.length) facts.push(['More outliers', String(outliers.length - facts.length)]);
  return facts;
}
