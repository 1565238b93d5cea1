// The line that heads a result. An engine settles on bad ranges too, so it is the targets that decide the tone.
import { isDeclared, type Node, type Status } from './nodes.ts';
import { counted } from './words.ts';

export interface Headline {
  readonly text: string;
  readonly tone: 'good' | 'caution' | 'fault';
}

type Trouble = Exclude<Status, 'ok'>;
type Predicates = readonly [ofOne: string, ofMany: string];

const TROUBLES: Readonly<Record<Trouble, Predicates>> = {
  poor_fit: ['fits poorly', 'fit poorly'],
  underdetermined: ['is not located', 'are not located'],
  ambiguous: ['is ambiguous', 'are ambiguous'],
  weak_geometry: ['is barely fixed', 'are barely fixed'],
};
const MIXED: Predicates = ['is in doubt', 'are in doubt'];

export function headlineOf(
  { converged, iterations }: { converged: boolean; iterations: number },
  nodes: readonly Node[],
): Headline {
  const statuses = nodes.flatMap(({ verdict, finding }) =>
    verdict && (!finding || isDeclared(finding)) ? verdict.status : [],
  );
  const troubles = statuses.filter((status) => status !== 'ok');
  const steps = counted(iterations, 'iteration');
  if (!converged) return { text: `Not settled after ${steps}`, tone: 'caution' };
  if (statuses.length === 0) return { text: 'No target was found', tone: 'caution' };
  if (troubles.length === 0) return { text: `Converged in ${steps}`, tone: 'good' };

  const [ofOne, ofMany] = new Set(troubles).size === 1 ? TROUBLES[troubles[0]] : MIXED;
  const isEvery = troubles.length === statuses.length;
  const all = counted(statuses.length, 'target');
  const whole = statuses.length === 1 ? 'The target' : statuses.length === 2 ? 'Both targets' : `All ${all}`;
  const subject = isEvery ? whole : `${troubles.length.toLocaleString('en')} of ${all}`;
  const isUseless =
    isEvery && troubles.every((status) => status === 'poor_fit' || status === 'underdetermined');
  return {
    text: `${subject} ${troubles.length === 1 ? ofOne : ofMany}`,
    tone: isUseless ? 'fault' : 'caution',
  };
}
