// Metres to pixels. One scale serves every axis and both views, so a circle is a circle and the views line up.
import { type Box, type Point, pointOf, type UpAxis } from '../display/geometry.ts';

const LEAST_PIXELS_PER_METRE = 1e-11;
const MOST_PIXELS_PER_METRE = 1e7;
/** Room for the axes' numbers, which are wider than they are tall. */
const MARGIN_PIXELS = { across: 56, up: 40 };
const NARROW_MARGIN_PIXELS = { across: 40, up: 28 };
const NARROW_PIXELS = 480;
/** What a scene of a single point is given. */
const LONE_SPAN_METRES = 10;

export interface Camera {
  readonly centre: Point;
  readonly pixelsPerMetre: number;
}

/** One canvas. Its sizes are CSS pixels. */
export interface Pane {
  readonly up: UpAxis;
  readonly width: number;
  readonly height: number;
}

export class View implements Camera, Pane {
  readonly centre: Point;
  readonly pixelsPerMetre: number;
  readonly up: UpAxis;
  readonly width: number;
  readonly height: number;

  constructor(camera: Camera, pane: Pane) {
    this.centre = camera.centre;
    this.pixelsPerMetre = camera.pixelsPerMetre;
    this.up = pane.up;
    this.width = pane.width;
    this.height = pane.height;
  }

  x(point: Point): number {
    return this.width / 2 + (point[0] - this.centre[0]) * this.pixelsPerMetre;
  }

  y(point: Point): number {
    return this.height / 2 - (point[this.up] - this.centre[this.up]) * this.pixelsPerMetre;
  }

  /** `from`, moved by so many pixels right and down. */
  shifted(from: Point, right: number, down: number): Point {
    return pointOf(
      (axis) => from[axis] + (axis === 0 ? right : axis === this.up ? -down : 0) / this.pixelsPerMetre,
    );
  }

  pointAt(x: number, y: number): Point {
    return this.shifted(this.centre, x - this.width / 2, y - this.height / 2);
  }

  get isNarrow(): boolean {
    return this.width < NARROW_PIXELS;
  }

  get box(): Box {
    return { min: this.pointAt(0, this.height), max: this.pointAt(this.width, 0) };
  }

  /** Whether the point is within `reachPixels` of the pane. */
  shows(point: Point, reachPixels = 0): boolean {
    return (
      Math.abs(this.x(point) - this.width / 2) <= this.width / 2 + reachPixels &&
      Math.abs(this.y(point) - this.height / 2) <= this.height / 2 + reachPixels
    );
  }

  panned(right: number, down: number): Camera {
    return { centre: this.shifted(this.centre, -right, -down), pixelsPerMetre: this.pixelsPerMetre };
  }

  /** What lies under (x, y) stays there. */
  zoomed(factor: number, x = this.width / 2, y = this.height / 2): Camera {
    const pixelsPerMetre = withinLimits(this.pixelsPerMetre * factor);
    const share = 1 - this.pixelsPerMetre / pixelsPerMetre;
    const centre = this.shifted(this.centre, share * (x - this.width / 2), share * (y - this.height / 2));
    return { centre, pixelsPerMetre };
  }
}

function withinLimits(pixelsPerMetre: number): number {
  return Math.min(MOST_PIXELS_PER_METRE, Math.max(LEAST_PIXELS_PER_METRE, pixelsPerMetre));
}

/** The closest camera that shows the box in every pane. */
export function fitted({ min, max }: Box, panes: readonly Pane[]): Camera {
  const isPoint = max.every((metres, axis) => metres === min[axis]);
  const scales = panes.flatMap(({ up, width, height }) => {
    const margin = width < NARROW_PIXELS ? NARROW_MARGIN_PIXELS : MARGIN_PIXELS;
    const along = (pixels: number, marginPixels: number, axis: number) =>
      Math.max(pixels - 2 * marginPixels, pixels / 2) / (isPoint ? LONE_SPAN_METRES : max[axis] - min[axis]);
    return [along(width, margin.across, 0), along(height, margin.up, up)];
  });
  return {
    centre: pointOf((axis) => (min[axis] + max[axis]) / 2),
    pixelsPerMetre: withinLimits(Math.min(...scales)),
  };
}
