// What a tracker's warnings are drawn from, and how they name links.
import type { Schedule } from '../../tracking/schedule.ts';
import type { Tally } from '../../tracking/tally.ts';
import type { Tracker } from '../../tracking/tracker.ts';
import { quote } from '../errors.ts';
import type { TrackWarning } from '../schemas/track-result.ts';
import type { TrackScene } from './read-network.ts';
import type { ShortRanges } from './short-ranges.ts';

/** A message names no more links than this. */
const MOST_NAMED = 5;

export interface Findings {
  readonly scene: TrackScene;
  readonly tracker: Tracker;
  readonly schedule: Schedule;
  /** Detections whose range was null. */
  readonly misses: Tally;
  readonly shortRanges: ShortRanges;
  /** How many references have been given. */
  readonly referenceCount: number;
  /** The sensors that `state` had elsewhere. */
  readonly moved: readonly number[];
  /** Events before this time are no longer warned of. */
  readonly since: number;
}

export type Check = (findings: Findings) => TrackWarning | undefined;

export function aboutLinks(
  { scene }: Findings,
  code: TrackWarning['code'],
  links: Iterable<number>,
  say: (names: string) => string,
): TrackWarning | undefined {
  const all = [...links].map((link) => scene.links.entries[link].names);
  if (all.length === 0) return undefined;
  const names = all
    .slice(0, MOST_NAMED)
    .map(
      ({ receiver, transmitter }) =>
        quote(receiver) + (transmitter === undefined ? '' : ` with ${quote(transmitter)}`),
    );
  const more = all.length > MOST_NAMED ? ` and ${all.length - MOST_NAMED} more` : '';
  const message = say(`${all.length === 1 ? 'link' : 'links'} ${names.join(', ')}${more}`);
  return { code, message, ids: [...new Set(all.map(({ receiver }) => receiver))] };
}
