// A result for a person to read: aligned, and rounded to what its uncertainty makes worth reading.
import { listSolutions, type NodeSolution } from '../../api/formats/solutions.ts';
import type { AnyRequest } from '../../api/schemas/request.ts';
import type { AnyResult } from '../../api/schemas/result.ts';
import { columnsFor, type OutputColumn } from './columns.ts';
import { printable } from './printable.ts';

const [FEWEST_DECIMALS, MOST_DECIMALS] = [1, 9];
/** A degree of latitude is about 10⁵ m. */
const DEGREE_DECIMALS = 5;
const TWO_CELLS_WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu;

export function textTable(result: AnyResult, request: AnyRequest): string {
  const solutions = listSolutions(result);
  const lines = alignColumns(
    columnsFor(solutions, 'clutter' in result, request),
    solutions,
    decimalsFor(solutions),
  );
  return [...lines, '', ...describeSpeed(result), summarise(result), ''].join('\n');
}

/** The headings, then a line for each item. `metres` is how many decimals a length has. */
export function alignColumns<Item>(
  all: readonly OutputColumn<Item>[],
  items: readonly Item[],
  metres: number,
): string[] {
  const decimals = {
    count: 0,
    share: 2,
    seconds: 3,
    directionDeg: 0,
    metres,
    coordinateDeg: metres + DEGREE_DECIMALS,
  };
  const layOut = ({ heading, kind, read }: OutputColumn<Item>): string[][] => {
    if (kind === 'detail') return [];
    const cells = [heading, ...items.map(read)].map((value = '') =>
      typeof value === 'number' && kind !== 'text' ? value.toFixed(decimals[kind]) : printable(String(value)),
    );
    const width = cells.reduce((most, cell) => Math.max(most, widthOf(cell)), 0);
    const padding = (cell: string) => ' '.repeat(width - widthOf(cell));
    return [cells.map((cell) => (kind === 'text' ? cell + padding(cell) : padding(cell) + cell))];
  };
  const columns = all.flatMap(layOut);
  return (columns[0] ?? []).map((_, row) =>
    columns
      .map((cells) => cells[row])
      .join('  ')
      .trimEnd(),
  );
}

/** Enough for two digits of the smallest standard deviation. */
export function decimalsFor(solutions: readonly Pick<NodeSolution, 'covariance'>[]): number {
  const variances = solutions.flatMap(({ covariance }) => covariance?.map((row, axis) => row[axis]) ?? []);
  const least = variances.reduce((low, variance) => (variance > 0 ? Math.min(low, variance) : low), Infinity);
  return Math.min(MOST_DECIMALS, Math.max(FEWEST_DECIMALS, 1 - Math.floor(Math.log10(least) / 2)));
}

/** In a terminal's cells. */
function widthOf(text: string): number {
  return [...text.replace(/\p{M}/gu, '').replace(TWO_CELLS_WIDE, '..')].length;
}

function describeSpeed({ propagationSpeed }: AnyResult): string[] {
  if (!propagationSpeed) return [];
  const { mean, sigma } = propagationSpeed;
  const decimals = decimalsFor([{ covariance: [[sigma ** 2]] }]);
  return [`Propagation speed ${mean.toFixed(decimals)} m/s, sigma ${sigma.toFixed(decimals)} m/s.`];
}

function summarise({ summary: { engine, iterations, converged, termination, fit } }: AnyResult): string {
  const ending = converged ? 'converged' : `stopped (${termination})`;
  const scale = fit.noiseScale === null ? '' : `, noise scale ${fit.noiseScale.toFixed(2)}`;
  return (
    `Metres and degrees; 95% ellipses. ${engine} ${ending} at iteration ${iterations}: ` +
    `chi-square ${fit.chiSquare.toFixed(1)}, degrees of freedom ${fit.degreesOfFreedom}${scale}.`
  );
}
