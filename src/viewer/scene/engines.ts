// The engines as the controls offer them. A test holds this list to the service's own.
import type { AnyRequest } from '../../api/schemas/request.ts';

export type EngineChoice = NonNullable<AnyRequest['engine']>;
export type EngineName = NonNullable<EngineChoice['name']>;
export type EngineOption = Exclude<keyof EngineChoice, 'name'>;

export const DEFAULT_ENGINE = 'gaussian';
const COMMON = ['maxIterations', 'tolerance'] as const;

export const ENGINES: Readonly<Record<EngineName, { about: string; options: readonly EngineOption[] }>> = {
  gaussian: { about: 'Exact belief propagation, on a tree.', options: COMMON },
  parametric: {
    about: 'The paper’s Algorithm 2, axis by axis.',
    options: [...COMMON, 'covariance'],
  },
  particle: {
    about: 'The paper’s Algorithm 1, by particles.',
    options: [...COMMON, 'particles', 'psoIterations', 'seed', 'covariance'],
  },
  tse: { about: 'A baseline that trusts the receivers.', options: COMMON },
  ekf: { about: 'A baseline: receivers’ errors as noise.', options: COMMON },
};

export const ENGINE_NAMES = Object.keys(ENGINES) as EngineName[];

/** The fields of a request that choose an engine. Only one engine can be asked for its particles. */
export function engineFields(
  engine: EngineChoice,
  included: AnyRequest['include'] = [],
): Pick<AnyRequest, 'engine' | 'include'> {
  const include: typeof included = included.filter((extra) => extra !== 'particles');
  if (engine.name === 'particle') include.push('particles');
  return { engine, include: include.length > 0 ? include : undefined };
}

/** The fields that choose how outliers are met. Only the residuals say which ranges those are. */
export function noiseFields(
  isRobust: boolean,
  included: AnyRequest['include'],
): Pick<AnyRequest, 'noise' | 'include'> {
  return { noise: isRobust ? 'robust' : undefined, ...residualFields(included) };
}

export function residualFields(included: AnyRequest['include'] = []): Pick<AnyRequest, 'include'> {
  return { include: included.includes('residuals') ? included : [...included, 'residuals'] };
}
