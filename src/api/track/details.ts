// What a display needs beside a report's tracks: the scans since the last report, and the references.
import type { Position } from '../../model/frame.ts';
import { RANGE_KINDS } from '../../model/measurements/index.ts';
import { hasRate, type Reference } from '../../tracking/model/network.ts';
import type { Hearing, Tracker } from '../../tracking/tracker.ts';
import { existenceOf } from '../../tracking/tracks/track.ts';
import { withMeta } from '../schemas/common.ts';
import type { AnyReference } from '../schemas/track-request.ts';
import type { Report, Track } from '../schemas/track-result.ts';
import type { TrackScene } from './read-network.ts';

type Details = NonNullable<Report<Position>['details']>;

export class DetailsWriter {
  /** Each reference as it was given, unless it came in a `state`. */
  readonly given = new WeakMap<Reference, AnyReference>();
  private hearings: Hearing[] = [];

  constructor(
    private readonly scene: TrackScene,
    private readonly tracker: Tracker,
  ) {}

  note(hearing: Hearing): void {
    this.hearings.push(hearing);
  }

  write(time: number, tracks: readonly Track<Position>[]): Details {
    const reported = new Set(tracks.map(({ id }) => id));
    const scans = this.hearings.splice(0).map(({ explanation: { scan }, taken }) => {
      const owners = new Map<number, string>();
      for (const [{ id }, place] of [...taken].sort(([a], [b]) => existenceOf(a) - existenceOf(b)))
        if (id !== undefined && reported.has(id)) owners.set(place, id);
      const detections = scan.detections.map((detection, place) => ({
        range: detection.range,
        ...(hasRate(detection) && { rangeRate: detection.rate }),
        track: owners.get(place) ?? null,
      }));
      return { time: scan.time, link: scan.link, detections };
    });
    const agreeing = new Map(tracks.map((track) => [track.reference, track]));
    const references = [...this.tracker.linkCheck.references.values()]
      .filter((reference) => time - reference.time <= this.scene.network.motion.coastSeconds)
      .map((reference) => this.writeReference(reference, time, agreeing.get(reference.id)));
    return { rangeKind: this.scene.request.rangeKind ?? RANGE_KINDS[0], scans, references };
  }

  private writeReference(
    reference: Reference,
    time: number,
    track: Track<Position> | undefined,
  ): Details['references'][number] {
    const { frame } = this.scene.network;
    const { id, velocity } = reference;
    const given = this.given.get(reference);
    const now = reference.position.map(
      (value, axis) => value + (time - reference.time) * (velocity?.[axis] ?? 0),
    );
    const written = {
      id,
      time: reference.time,
      position: frame.fromScene(now, 0),
      ...(given?.velocity && { velocity: given.velocity }),
      track: track?.id ?? null,
      error: track ? this.levelDistance(track.mean, now) : null,
    };
    return withMeta(written, given?.meta);
  }

  private levelDistance(position: Position, point: Float64Array): number {
    const { frame } = this.scene.network;
    const [gap, up] = [new Float64Array(3), new Float64Array(3)];
    frame.toScene(position, gap, 0);
    frame.heightMetres(point, 0, up);
    const [x, y, z] = gap.map((value, axis) => value - point[axis]);
    return Math.sqrt(Math.max(0, x * x + y * y + z * z - (x * up[0] + y * up[1] + z * up[2]) ** 2));
  }
}
