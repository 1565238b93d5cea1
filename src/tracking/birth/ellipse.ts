// The points at one height that give a link one range, and where other links' ranges cross them.
import { distance } from '../../math/arrays.ts';
import type { PlacedLink } from '../model/cluster.ts';
import { gainOf } from '../model/network.ts';
import { BIRTH } from '../model/thresholds.ts';

const POINTS = BIRTH.ellipsePoints;
const COSINES = Float64Array.from({ length: POINTS + 1 }, (_, i) => Math.cos((2 * Math.PI * i) / POINTS));
const SINES = Float64Array.from({ length: POINTS + 1 }, (_, i) =>
  Math.sin((2 * Math.PI * (i % POINTS)) / POINTS),
);

/** The spheroid whose foci are a link's sensors: |x − t| + |x − r| = 2 · semiMajor. */
export class Spheroid {
  readonly centre: Float64Array;
  readonly semiMajor: number;
  /** Half the baseline over `semiMajor`, as a vector e. With d = x − centre, the surface is |d|² − (e·d)² = b². */
  private readonly eccentricity: Float64Array;
  private readonly squaredSemiMinor: number;

  /** A range that noise has made shorter than the baseline is taken as `leastExcess` longer than that. */
  constructor(link: PlacedLink, range: number, leastExcess: number) {
    const { receiverAt, transmitterAt } = link;
    const focal = distance(receiverAt, 0, transmitterAt, 0) / 2;
    this.semiMajor = Math.max((range - link.offsetMetres) / gainOf(link), focal + leastExcess / gainOf(link));
    this.centre = receiverAt.map((value, axis) => (value + transmitterAt[axis]) / 2);
    this.eccentricity = receiverAt.map((value, axis) => (value - transmitterAt[axis]) / (2 * this.semiMajor));
    this.squaredSemiMinor = this.semiMajor ** 2 - focal ** 2;
  }

  /** How far it reaches above and below its centre. */
  get halfHeight(): number {
    return Math.sqrt(this.squaredSemiMinor + (this.eccentricity[2] * this.semiMajor) ** 2);
  }

  /** Points round its section at `z`, three coordinates each, the first once more at the end. */
  section(z: number): Float64Array | undefined {
    const [ex, ey, ez] = this.eccentricity;
    const up = z - this.centre[2];
    const level = Math.hypot(ex, ey);
    const [alongX, alongY] = level > 0 ? [ex / level, ey / level] : [1, 0];
    const squeeze = 1 - level * level;
    const shift = (level * ez * up) / squeeze;
    const squaredAcross = this.squaredSemiMinor - up * up * (1 - ez * ez) + squeeze * shift * shift;
    if (!(squaredAcross > 0)) return undefined;
    const [long, short] = [Math.sqrt(squaredAcross / squeeze), Math.sqrt(squaredAcross)];
    const points = new Float64Array(3 * (POINTS + 1));
    for (let i = 0; i <= POINTS; i++) {
      const along = shift + long * COSINES[i];
      const across = short * SINES[i];
      points[3 * i] = this.centre[0] + along * alongX - across * alongY;
      points[3 * i + 1] = this.centre[1] + along * alongY + across * alongX;
      points[3 * i + 2] = z;
    }
    return points;
  }
}

/** The link's range at each point of a section. */
export function rangesAround(link: PlacedLink, section: Float64Array): number[] {
  const { legs, receiverAt, transmitterAt, offsetMetres } = link;
  const ranges: number[] = [];
  for (let at = 0; at < section.length; at += 3)
    ranges.push(
      offsetMetres +
        legs.toReceiver * distance(section, at, receiverAt, 0) +
        legs.toTransmitter * distance(section, at, transmitterAt, 0),
    );
  return ranges;
}
