// The engine and its options. What an engine cannot honour is refused, never ignored.
import { type Engine, type EngineOptions, SPECIAL_OPTIONS, type Unsupported } from '../../engines/engine.ts';
import { DEFAULT_ENGINE, type EngineName, ENGINES } from '../../engines/index.ts';
import type { SolveSettings } from '../../pipeline/solution.ts';
import { BUDGET } from '../../pipeline/thresholds.ts';
import { Faults } from '../errors.ts';
import type { AnyRequest } from '../schemas/request.ts';
import { findUnknownEmission } from './arrivals.ts';
import { requestIndex } from './misses.ts';
import type { Scene } from './read.ts';

type NamedEngine = Engine & { readonly name: EngineName };

export interface EngineChoice extends SolveSettings {
  readonly engine: NamedEngine;
}

/** In metres a second. Anything faster is light, in vacuum or in air. */
const LEAST_LIGHT_SPEED = 2.99e8;

const ALL_ENGINES: readonly NamedEngine[] = Object.values(ENGINES);

export function chooseEngine(scene: Scene): EngineChoice {
  const { problem, request } = scene;
  const asked = request.engine ?? {};
  const engine: NamedEngine = ENGINES[asked.name ?? DEFAULT_ENGINE];
  const isRobust = request.noise === 'robust';
  const statedSpeed = scene.propagationSpeed < LEAST_LIGHT_SPEED ? 'doubtful' : 'sure';
  if (!request.engine && !request.include && !isRobust)
    return { engine, options: engine.defaults(problem), isRobust, statedSpeed };
  const faults = new Faults();
  const refuse = (pointer: string, reason: string, canHonour: (other: Engine) => boolean): void => {
    const others = ALL_ENGINES.filter(canHonour).map(({ name }) => `\`${name}\``);
    faults.add(
      pointer,
      `cannot be honoured by the \`${engine.name}\` engine, which ${reason}; use ${others.join(' or ')}`,
    );
  };

  for (const option of SPECIAL_OPTIONS) {
    const hasOption = (other: Engine) => other.specialOptions.includes(option);
    if (asked[option] !== undefined && !hasOption(engine))
      refuse(`/engine/${option}`, `has no option \`${option}\``, hasOption);
  }
  const hasParticles = (other: Engine) => other.specialOptions.includes('particles');
  const particlesAt = request.include?.indexOf('particles') ?? -1;
  if (particlesAt >= 0 && !hasParticles(engine))
    refuse(`/include/${particlesAt}`, 'has no particles', hasParticles);
  if (engine !== ENGINES.gaussian) {
    for (const [pointer, reason] of findGaussianOnly(request))
      refuse(pointer, reason, (other) => other === ENGINES.gaussian);
  }
  const unsupported = engine.findUnsupported?.(problem);
  if (unsupported)
    refuse(pointerTo(scene, unsupported), unsupported.reason, (other) => !other.findUnsupported?.(problem));
  faults.throwIfAny();

  const defaults = engine.defaults(problem);
  const options: EngineOptions = {
    maxIterations:
      asked.maxIterations ??
      (isRobust && engine === ENGINES.gaussian ? BUDGET.robustIterations : defaults.maxIterations),
    tolerance: asked.tolerance ?? defaults.tolerance,
    covariance: asked.covariance ?? defaults.covariance,
    particles: asked.particles ?? defaults.particles,
    psoIterations: asked.psoIterations ?? defaults.psoIterations,
    seed: asked.seed ?? defaults.seed,
  };
  return {
    engine,
    options,
    isRobust,
    statedSpeed,
    wantsCalibration: request.include?.includes('calibration'),
  };
}

/** The other engines have a variable for each position and no more, and one prior for each. */
function findGaussianOnly(request: AnyRequest): [pointer: string, reason: string][] {
  const biased = request.receivers.findIndex(({ biasSigma }) => biasSigma);
  const withAltitude = request.targets?.findIndex(({ altitude }) => altitude) ?? -1;
  const calibrationAt = request.include?.indexOf('calibration') ?? -1;
  const found: [string, string][] = [];
  if (biased >= 0) found.push([`/receivers/${biased}/biasSigma`, 'has no variable for an offset']);
  if (request.altitude || withAltitude >= 0)
    found.push([
      request.altitude ? '/altitude' : `/targets/${withAltitude}/altitude`,
      'has no prior on a height alone',
    ]);
  if (request.calibration || calibrationAt >= 0)
    found.push([
      request.calibration ? '/calibration' : `/include/${calibrationAt}`,
      'keeps no joint belief of the sensors',
    ]);
  const emission = findUnknownEmission(request);
  if (emission) found.push([emission, 'has no variable for an unknown emission time']);
  if (request.propagationSpeedSigma) found.push(['/propagationSpeedSigma', 'has no variable for the speed']);
  return found;
}

function pointerTo(
  { request, problem, sensors, misses }: Scene,
  { part, index, aspect }: Unsupported,
): string {
  if (part === 'measurement') {
    const measurement = requestIndex(misses, problem.measurements.source[index]);
    const isInherited =
      aspect === 'kind' && request.measurements[measurement].kind === undefined && request.rangeKind;
    return isInherited ? '/rangeKind' : `/measurements/${measurement}/${aspect}`;
  }
  const field = (part === 'target' ? request.targets?.[index] : sensors[index])?.covariance
    ? 'covariance'
    : 'sigma';
  if (part === 'target') return `/targets/${index}/${field}`;
  const receiverCount = request.receivers.length;
  return index < receiverCount
    ? `/receivers/${index}/${field}`
    : `/transmitters/${index - receiverCount}/${field}`;
}
