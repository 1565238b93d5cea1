// The places, at a track's height, that have the range which a link last measured of it.
import { modelNamed } from '../../../model/measurements/index.ts';
import { distanceMetres, type Point, rangeEllipse } from '../../display/geometry.ts';
import type { Link } from './links.ts';
import type { Flight, Sky } from './sky.ts';

const CURVE_POINTS = 240;

export interface Hearing {
  readonly link: Link;
  /** The transmitter and the receiver, on the chart. */
  readonly ends: readonly Point[];
  /** None until the page has seen one of the link's detections of this track. */
  readonly curve: readonly Point[] | undefined;
}

export function hearingsOf({ ground, links, report }: Sky, { track }: Flight): Hearing[] {
  return (track.heardBy ?? []).flatMap((index) => {
    const link = links[index];
    const receiver = report.receivers.find(({ id }) => id === link.result.receiver);
    if (!receiver || !report.details) return [];
    const transmitter = report.transmitters.find(({ id }) => id === link.result.transmitter) ?? receiver;
    const ends = [transmitter, receiver].map(({ mean }) => ground.chart(mean));
    const echo = link.echoes.findLast((one) => one.track === track.id);
    if (!echo) return { link, ends, curve: undefined };

    // On level axes at the track, with the range calibrated and carried on to the report's time.
    const [from, to] = [transmitter, receiver].map(({ mean }) => ground.offset(track.mean, mean));
    const ageSeconds = report.time - echo.time + (link.result.clock?.mean ?? 0);
    const biasMetres = (link.result.bias?.mean ?? 0) + (receiver.bias?.mean ?? 0);
    const rangeMetres = echo.range - biasMetres + (echo.rangeRate ?? 0) * ageSeconds;
    const pathMetres = modelNamed(report.details.rangeKind).pathMetres(rangeMetres, distanceMetres(from, to));
    const cut = rangeEllipse([from, to], pathMetres, [0, 0, 0], 1);
    if (!cut) return { link, ends, curve: undefined };

    const [cos, sin] = [Math.cos(cut.angleRadians), Math.sin(cut.angleRadians)];
    const [east, north] = cut.at;
    // The polygon has a corner at the track, so that it is true there at any zoom.
    const first = Math.atan2(
      (east * sin - north * cos) / cut.minorMetres,
      -(east * cos + north * sin) / cut.majorMetres,
    );
    const curve = Array.from({ length: CURVE_POINTS + 1 }, (_, step) => {
      const angle = first + (2 * Math.PI * step) / CURVE_POINTS;
      const [along, across] = [cut.majorMetres * Math.cos(angle), cut.minorMetres * Math.sin(angle)];
      return ground.chart(
        ground.moved(track.mean, east + along * cos - across * sin, north + along * sin + across * cos),
      );
    });
    return { link, ends, curve };
  });
}
