// The ground under a simulated scene: a plane, a floor or the earth. Its Cartesian axes are east, north and up at
// the centre, in which every range is exact.
import { type Frame, frameAbout, type Position } from '../../model/frame.ts';
import type { Vector } from '../../model/wgs84.ts';
import type { Kinematics } from './flight.ts';

export class Ground {
  readonly dim: number;
  private readonly frame: Frame;

  /** Heights count from that of `centre`. */
  constructor(readonly centre: Position) {
    this.frame = frameAbout([{ position: centre }]);
    this.dim = this.frame.dim;
  }

  /** From east, north and height to the Cartesian axes: a level surface drops by d² ÷ 2R at a distance d. */
  bend({ position: [x, y, height], velocity: [dx, dy, climb] }: Kinematics): Kinematics {
    const { radiusMetres } = this.frame;
    const isFlat = this.dim === 2;
    return {
      position: [x, y, isFlat ? 0 : height - (x * x + y * y) / (2 * radiusMetres)],
      velocity: [dx, dy, isFlat ? 0 : climb - (x * dx + y * dy) / radiusMetres],
    };
  }

  pointAt(east: number, north: number, height: number): Vector {
    return this.bend({ position: [east, north, height], velocity: [0, 0, 0] }).position;
  }

  pointOf(position: Position): Vector {
    const point = new Float64Array(3);
    this.frame.toScene(position, point, 0);
    return [point[0], point[1], point[2]];
  }

  positionOf(point: Vector): Position {
    return this.frame.fromScene(Float64Array.from(point), 0);
  }

  /** As a request has them: in its form, and the velocity east, north and up at the target if that is geodetic. */
  describe({ position: point, velocity }: Kinematics): { position: Position; velocity: number[] } {
    const position = this.positionOf(point);
    const axes = this.frame.axesAt(position);
    if (!axes) return { position, velocity: velocity.slice(0, this.dim) };
    const [x, y, z] = velocity;
    return {
      position,
      velocity: [0, 3, 6].map((row) => axes[row] * x + axes[row + 1] * y + axes[row + 2] * z),
    };
  }

  /** The least box, in the request's form, that holds the square about the centre from the ground to `ceiling`. */
  region(halfWidth: number, ceiling: number): { min: Position; max: Position } {
    const { centre } = this;
    if (Array.isArray(centre))
      return {
        min: this.positionOf([-halfWidth, -halfWidth, 0]),
        max: this.positionOf([halfWidth, halfWidth, ceiling]),
      };
    const sides = [-halfWidth, 0, halfWidth];
    const outline = sides
      .flatMap((east) => sides.map((north) => this.positionOf(this.pointAt(east, north, 0))))
      .flatMap((position) => (Array.isArray(position) ? [] : [position]));
    const lats = outline.map(({ lat }) => lat);
    const eastOfCentre = (lon: number) => (lon - centre.lon + 900) % 360;
    const lons = outline.map(({ lon }) => lon).sort((a, b) => eastOfCentre(a) - eastOfCentre(b));
    return {
      min: { lat: Math.min(...lats), lon: lons[0], alt: centre.alt },
      max: { lat: Math.max(...lats), lon: lons[lons.length - 1], alt: centre.alt + ceiling },
    };
  }
}
