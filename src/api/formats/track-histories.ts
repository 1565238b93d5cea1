// Reports hold every track at one time. A map or a summary wants one track at every time.
import type { Position } from '../schemas/position.ts';
import type { Report, Track } from '../schemas/track-result.ts';

export interface TrackHistory {
  /** Of the reports that hold it, in seconds, and its position in each. */
  readonly times: number[];
  readonly means: Position[];
  /** As the last of those has it. */
  latest: Track<Position>;
}

/** In the order of their first reports. */
export function followTracks(reports: readonly Report<Position>[]): TrackHistory[] {
  const histories = new Map<string, TrackHistory>();
  for (const { time, tracks } of reports) {
    for (const track of tracks) {
      const history = histories.get(track.id) ?? { times: [], means: [], latest: track };
      history.times.push(time);
      history.means.push(track.mean);
      history.latest = track;
      histories.set(track.id, history);
    }
  }
  return [...histories.values()];
}
