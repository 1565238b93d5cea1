// Which track each detection belongs to. One that came before its track was found is traced through its tracklet.
import type { Detection } from './model/network.ts';
import type { Hearing } from './tracker.ts';
import { existenceOf, type Track } from './tracks/track.ts';

export class Associations {
  private readonly owners = new Map<Detection, Track>();
  /** By a tracklet's serial, its detections that have no track yet. */
  private readonly waiting = new Map<number, Detection[]>();
  private readonly lastIds = new Map<Track, string>();

  note({ explanation: { scan, takers }, taken }: Hearing, tracks: readonly Track[]): void {
    const declared = tracks
      .filter((track) => existenceOf(track) > 0.5)
      .sort((a, b) => existenceOf(a) - existenceOf(b));
    for (const track of declared) {
      const place = taken.get(track);
      if (place !== undefined) this.owners.set(scan.detections[place], track);
    }
    scan.detections.forEach((detection, place) => {
      if (this.owners.has(detection)) return;
      const { serial } = takers[place];
      if (!this.waiting.get(serial)?.push(detection)) this.waiting.set(serial, [detection]);
    });
    for (const track of declared) {
      for (const { tracklet } of track.hypotheses[0].contacts) {
        for (const detection of this.waiting.get(tracklet) ?? []) this.owners.set(detection, track);
        this.waiting.delete(tracklet);
      }
    }
  }

  /** After each report, which is when ids are given. */
  noteIds(tracks: readonly Track[]): void {
    for (const track of tracks) if (track.id !== undefined) this.lastIds.set(track, track.id);
  }

  idOf(detection: Detection): string | null {
    const track = this.owners.get(detection);
    return detection.label ?? (track && (track.id ?? this.lastIds.get(track))) ?? null;
  }
}
