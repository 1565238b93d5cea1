// From a source to the text of a request.
import type { Simulation } from '../../api/schemas/simulate.ts';
import { type Answer, localProblem, post } from '../client/http.ts';
import type { Sources } from '../display/detections.ts';
import type { TrueTarget } from '../display/findings.ts';
import { boundsOf, mapLists, named } from '../display/nodes.ts';
import { type Position, type Space, spaceOf } from '../display/space.ts';
import { type EitherRequest, isUnlabelled } from '../display/wire.ts';
import { type EngineChoice, engineFields, noiseFields } from '../scene/engines.ts';
import { adviceOn } from '../scene/other-text.ts';
import { findSyntaxError, parseFields, withEngine, withFields, writeRequest } from '../scene/request-text.ts';
import { describeDraw, describeScene, type Scene, truthOf } from '../scene/scene.ts';
import type { Trial } from './store.ts';

/** A target counts as found within this many sigmas of a range or, where that is more, this many of its bounds. */
const FOUND_WITHIN = { sigmas: 15, bounds: 5 };

type TrueNode = Simulation<Position>['truth']['targets'][number];

/** One set of ranges, for any engine to solve. */
export interface Draw {
  /** Not to be read until the service has accepted it. */
  readonly fields: EitherRequest;
  /** What only a scene can say. */
  readonly known: Pick<
    Trial,
    'truth' | 'trueOffsetsMetres' | 'trueSpeedMetresPerSecond' | 'trueOutliers' | 'trueSources' | 'bounds'
  >;
  readonly trueTargets?: readonly TrueTarget[];
  /** The same for every engine. */
  readonly spaceFor: (sensors: Position[]) => Space;
  /** With no engine named, the request as it is. */
  textFor(engine?: EngineChoice): string;
}

function trueTargetsOf(scene: Scene, bounds: Trial['bounds']): TrueTarget[] {
  return scene.targets.map(({ id, position }) => {
    const name = named('target', id);
    const boundMetres = bounds?.get(name.key)?.placeMetres ?? 0;
    const reachMetres = Math.max(
      FOUND_WITHIN.sigmas * scene.rangeSigmaMetres,
      FOUND_WITHIN.bounds * boundMetres,
    );
    return { ...name, at: scene.space.toPoint(position), reachMetres };
  });
}

/** An outlier is of no use to its target, and is rightly left as clutter. */
function sourcesOf(ids: readonly (string | null)[], outliers: readonly number[] = []): Sources {
  return ids.map((id, index) =>
    id === null || outliers.includes(index) ? undefined : named('target', id).key,
  );
}

export async function drawFromScene(scene: Scene, isRobust: boolean): Promise<Answer<Draw>> {
  const [simulation, bound] = await Promise.all([
    post('simulate', describeDraw(scene)),
    post('bound', describeScene(scene)),
  ]);
  if (simulation.problem) return simulation;
  const { request, truth } = simulation.value;
  const bounds = bound.value && boundsOf(bound.value);
  // Residuals would double a crowd's result, so they are left out where they have nothing to show.
  const fields = isRobust || truth.outliers ? { ...request, ...noiseFields(isRobust, []) } : request;
  return {
    value: {
      fields,
      known: {
        truth: truthOf(scene),
        trueOffsetsMetres: new Map(
          mapLists(truth, ({ bias, offset }: TrueNode, { key }) => [key, bias ?? offset] as const),
        ),
        trueSpeedMetresPerSecond: truth.propagationSpeed,
        trueOutliers: truth.outliers,
        trueSources: 'measurements' in truth ? sourcesOf(truth.measurements, truth.outliers) : undefined,
        bounds,
      },
      trueTargets: scene.detection && trueTargetsOf(scene, bounds),
      spaceFor: () => scene.space,
      textFor: (engine) => writeRequest({ ...fields, ...(engine && engineFields(engine, fields.include)) }),
    },
  };
}

/** Its axes are those on show, if they serve, so that a change of engine leaves the view alone. */
export function drawFromText(text: string, shownSpace: Space): Answer<Draw> {
  const advice = adviceOn(text);
  if (advice) return { problem: localProblem(advice.title, advice.detail) };
  const fault = findSyntaxError(text);
  if (fault) return { problem: localProblem('Not JSON', fault.detail) };
  const fields = parseFields(text) as EitherRequest;
  // The socket has one way in for both kinds, and tells them apart by this field. Empty, it changes nothing else.
  const sent =
    isUnlabelled(fields) && fields.detection === undefined
      ? withFields(text, () => ({ detection: {} }))
      : text;
  let space: Space | undefined;
  return {
    value: {
      fields,
      known: {},
      spaceFor: (sensors) => (space ??= spaceOf(sensors, shownSpace)),
      textFor: (engine) => (engine ? withEngine(sent, engine) : sent),
    },
  };
}
