// The columns of a result, with one row for each solution of each node.
import type { NodeSolution } from '../../api/formats/solutions.ts';
import { stringifyJson } from '../../api/json.ts';
import type { Position } from '../../api/schemas/position.ts';
import type { AnyRequest } from '../../api/schemas/request.ts';
import { timingOf } from './timings.ts';

export interface OutputColumn<Item> {
  readonly heading: string;
  /** Decides how a person's table rounds it. A `detail` is left out of that table. */
  readonly kind:
    'text' | 'count' | 'share' | 'metres' | 'coordinateDeg' | 'directionDeg' | 'seconds' | 'detail';
  readonly read: (item: Item) => string | number | undefined;
  /** Its strings are numbers with more digits than a double has, or dates. They are never a user's text. */
  readonly isNumeral?: boolean;
}

const CARTESIAN = { position: ['x', 'y', 'z'], sigma: ['x', 'y', 'z'] };
const GEODETIC = { position: ['lat', 'lon', 'alt'], sigma: ['east', 'north', 'up'] };
const AXIS_PAIRS = [
  [0, 1],
  [0, 2],
  [1, 2],
];

type Belief = Pick<NodeSolution, 'mean' | 'covariance' | 'ellipse'>;

export function column<Item = NodeSolution>(
  heading: string,
  kind: OutputColumn<Item>['kind'],
  read: OutputColumn<Item>['read'],
): OutputColumn<Item> {
  return { heading, kind, read };
}

export const BIAS_COLUMNS: readonly OutputColumn<Pick<NodeSolution, 'bias'>>[] = [
  column('bias', 'metres', ({ bias }) => bias?.mean),
  column('bias_sigma', 'metres', ({ bias }) => bias?.sigma),
];

const SPEED_COLUMNS = [
  column('propagation_speed', 'detail', ({ propagationSpeed }) => propagationSpeed?.mean),
  column('propagation_speed_sigma', 'detail', ({ propagationSpeed }) => propagationSpeed?.sigma),
];

function emissionColumns({ emission, targets = [], measurements }: AnyRequest): OutputColumn<NodeSolution>[] {
  if (emission !== 'unknown' && !targets.some((target) => target.emission === 'unknown')) return [];
  const hasTimes = measurements.some(({ toa }) => toa !== undefined);
  // Times since 1970 make an offset of 10¹⁷ m, which tells a person nothing that the time does not.
  const kind = measurements.some(({ range }) => range !== undefined) ? 'metres' : 'detail';
  const time = { ...column('emission_time', 'text', ({ emissionTime }) => emissionTime), isNumeral: true };
  return [
    column('offset', kind, ({ offset }) => offset?.mean),
    column('offset_sigma', 'metres', ({ offset }) => offset?.sigma),
    ...(hasTimes ? [time] : []),
  ];
}

/** They follow from the request's form, never from how the solve went, so that files of one layout line up. */
export function columnsFor(
  solutions: readonly NodeSolution[],
  isUnlabelled: boolean,
  request: AnyRequest,
): OutputColumn<NodeSolution>[] {
  const mean = solutions.find((solution) => solution.mean)?.mean;
  const found = [
    column('existence', 'share', ({ existence }) => existence),
    column('ranges', 'count', ({ measurements }) => measurements?.length),
  ];
  const timed = (['time', 'label'] as const)
    .map((key) => column(key, key === 'time' ? 'text' : 'detail', (solution) => timingOf(solution)[key]))
    .filter(({ read }) => solutions.some((solution) => read(solution) !== undefined));
  const metas = [column('meta', 'detail', ({ meta }) => (meta === undefined ? meta : stringifyJson(meta)))];
  return [
    column('role', 'text', ({ role }) => role),
    column('id', 'text', ({ id }) => id),
    ...timed,
    column('status', 'text', ({ status }) => status),
    ...(isUnlabelled ? found : []),
    column('rank', 'count', ({ rank }) => rank),
    column('probability', 'share', ({ probability }) => probability),
    ...beliefColumns(mean),
    ...(solutions.some(({ bias }) => bias) ? BIAS_COLUMNS : []),
    ...emissionColumns(request),
    ...(solutions.some(({ propagationSpeed }) => propagationSpeed) ? SPEED_COLUMNS : []),
    ...(solutions.some(({ meta }) => meta !== undefined) ? metas : []),
  ];
}

/** Those of a covariance or a velocity, for positions in the form of `form`. */
export function axisNames(form: Position | null | undefined): string[] {
  return Array.isArray(form) ? CARTESIAN.sigma.slice(0, form.length) : GEODETIC.sigma;
}

/** A position and its uncertainty. */
export function beliefColumns(form: Position | null | undefined): OutputColumn<Belief>[] {
  const names = Array.isArray(form) ? CARTESIAN : GEODETIC;
  const axes = [...axisNames(form).keys()];
  return [
    ...axes.map((axis) =>
      column<Belief>(
        names.position[axis],
        names === GEODETIC && axis < 2 ? 'coordinateDeg' : 'metres',
        ({ mean }) => (Array.isArray(mean) ? mean[axis] : [mean?.lat, mean?.lon, mean?.alt][axis]),
      ),
    ),
    ...axes.map((axis) =>
      column<Belief>(`sigma_${names.sigma[axis]}`, 'metres', ({ covariance }) =>
        covariance ? Math.sqrt(covariance[axis][axis]) : undefined,
      ),
    ),
    ...AXIS_PAIRS.filter(([, j]) => j < axes.length).map(([i, j]) =>
      column<Belief>(
        `cov_${names.sigma[i][0]}${names.sigma[j][0]}`,
        'detail',
        ({ covariance }) => covariance?.[i][j],
      ),
    ),
    column<Belief>('semi_major', 'metres', ({ ellipse }) => ellipse?.semiMajor),
    column<Belief>('semi_minor', 'metres', ({ ellipse }) => ellipse?.semiMinor),
    column<Belief>('orientation_deg', 'directionDeg', ({ ellipse }) => ellipse?.orientationDeg),
  ];
}
