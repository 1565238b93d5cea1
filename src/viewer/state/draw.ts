// From a source to the text of a request.
import type { LocalizeRequest } from '../../api/schemas/request.ts';
import { type Answer, localProblem, post } from '../client/http.ts';
import { boundsOf } from '../display/nodes.ts';
import type { Space } from '../display/space.ts';
import { type EngineChoice, engineFields } from '../scene/engines.ts';
import { findSyntaxError, withEngine, writeRequest } from '../scene/request-text.ts';
import { describeScene, type Scene, spaceOfScene, truthOf } from '../scene/scene.ts';
import type { Trial } from './store.ts';

/** One set of ranges, for any engine to solve. */
export interface Draw extends Pick<Trial, 'truth' | 'boundsMetres'> {
  /** Not to be read until the service has accepted it. */
  readonly fields: LocalizeRequest;
  readonly space?: Space;
  /** With no engine named, the request as it is. */
  textFor(engine?: EngineChoice): string;
}

export async function drawFromScene(scene: Scene): Promise<Answer<Draw>> {
  const body = describeScene(scene);
  const [simulation, bound] = await Promise.all([
    post('simulate', { ...body, seed: scene.seed }),
    post('bound', body),
  ]);
  if (simulation.problem) return simulation;
  const { request } = simulation.value;
  return {
    value: {
      fields: request,
      space: spaceOfScene(scene),
      truth: truthOf(scene),
      boundsMetres: bound.value && boundsOf(bound.value),
      textFor: (engine) => writeRequest({ ...request, ...(engine && engineFields(engine)) }),
    },
  };
}

export function drawFromText(text: string): Answer<Draw> {
  const fault = findSyntaxError(text);
  if (fault) return { problem: localProblem('Not JSON', fault.detail) };
  return {
    value: {
      fields: JSON.parse(text) as LocalizeRequest,
      textFor: (engine) => (engine ? withEngine(text, engine) : text),
    },
  };
}
