// From a source to the text of a request.
import type { AnyRequest } from '../../api/schemas/request.ts';
import { type Answer, localProblem, post } from '../client/http.ts';
import { boundsOf, named } from '../display/nodes.ts';
import { type Position, type Space, spaceOf } from '../display/space.ts';
import { type EngineChoice, engineFields, noiseFields } from '../scene/engines.ts';
import { findSyntaxError, withEngine, writeRequest } from '../scene/request-text.ts';
import { describeDraw, describeScene, type Scene, truthOf } from '../scene/scene.ts';
import type { Trial } from './store.ts';

/** One set of ranges, for any engine to solve. */
export interface Draw {
  /** Not to be read until the service has accepted it. */
  readonly fields: AnyRequest;
  /** What only a scene can say. */
  readonly known: Pick<Trial, 'truth' | 'trueOffsetsMetres' | 'trueOutliers' | 'bounds'>;
  /** The same for every engine. */
  readonly spaceFor: (sensors: Position[]) => Space;
  /** With no engine named, the request as it is. */
  textFor(engine?: EngineChoice): string;
}

export async function drawFromScene(scene: Scene, isRobust: boolean): Promise<Answer<Draw>> {
  const [simulation, bound] = await Promise.all([
    post('simulate', describeDraw(scene)),
    post('bound', describeScene(scene)),
  ]);
  if (simulation.problem) return simulation;
  const { request, truth } = simulation.value;
  // Residuals would double a crowd's result, so they are left out where they have nothing to show.
  const fields = isRobust || truth.outliers ? { ...request, ...noiseFields(isRobust, []) } : request;
  return {
    value: {
      fields,
      known: {
        truth: truthOf(scene),
        trueOffsetsMetres: new Map(truth.receivers.map(({ id, bias }) => [named('receiver', id).key, bias])),
        trueOutliers: truth.outliers,
        bounds: bound.value && boundsOf(bound.value),
      },
      spaceFor: () => scene.space,
      textFor: (engine) => writeRequest({ ...fields, ...(engine && engineFields(engine, fields.include)) }),
    },
  };
}

/** Its axes are those on show, if they serve, so that a change of engine leaves the view alone. */
export function drawFromText(text: string, shownSpace: Space): Answer<Draw> {
  const fault = findSyntaxError(text);
  if (fault) return { problem: localProblem('Not JSON', fault.detail) };
  let space: Space | undefined;
  return {
    value: {
      fields: JSON.parse(text) as AnyRequest,
      known: {},
      spaceFor: (sensors) => (space ??= spaceOf(sensors, shownSpace)),
      textFor: (engine) => (engine ? withEngine(text, engine) : text),
    },
  };
}
