// A canvas that takes metres, and inks by name.
import type { Ellipse, Point } from '../display/geometry.ts';
import type { View } from './camera.ts';
import { type Ink, INKS, type Look, type Mark, type MarkName, MARKS } from './marks.ts';

export const FONT_FAMILY = '"Inter Variable", system-ui, sans-serif';
/** A canvas lays out every dash of a curve, also those far off the screen. */
const MAX_DASHED_PIXELS = 4000;
/** Beyond this a canvas's single precision bends a curve visibly. */
const MAX_DRAWN_PIXELS = 1e7;
const LEAST_DRAWN_PIXELS = 1.5;
const SPECK_PIXELS = 2;
const STAMP_PIXELS = 24;

export type Palette = Readonly<Record<Ink, string>>;

export function readPalette(): Palette {
  const style = getComputedStyle(document.documentElement);
  return Object.fromEntries(INKS.map((ink) => [ink, style.getPropertyValue(`--${ink}`)])) as Palette;
}

export interface Stroke {
  readonly ink: Ink;
  readonly opacity?: number;
  readonly widthPixels?: number;
  readonly dash?: readonly number[];
  /** Of the area within, which is left empty by default. */
  readonly fillOpacity?: number;
}

/** Copying a small image is several times quicker than filling and stroking a path. */
const stamps = new Map<string, OffscreenCanvas>();

export class Pen {
  readonly context: CanvasRenderingContext2D;
  readonly view: View;
  readonly palette: Palette;

  constructor(context: CanvasRenderingContext2D, view: View, palette: Palette) {
    this.context = context;
    this.view = view;
    this.palette = palette;
  }

  use({ ink, opacity = 1, widthPixels = 1, dash = [] }: Stroke): void {
    const { context } = this;
    context.strokeStyle = context.fillStyle = this.palette[ink];
    context.globalAlpha = opacity;
    context.lineWidth = widthPixels;
    context.setLineDash([...dash]);
  }

  ellipses(ellipses: readonly Ellipse[], stroke: Stroke): void {
    const { context, view } = this;
    const { opacity = 1, fillOpacity, dash } = stroke;
    this.use(stroke);
    for (const { at, majorMetres, minorMetres, angleRadians } of ellipses) {
      const major = majorMetres * view.pixelsPerMetre;
      if (major < LEAST_DRAWN_PIXELS || major > MAX_DRAWN_PIXELS || !view.shows(at, major)) continue;
      if (dash) context.setLineDash(major > MAX_DASHED_PIXELS ? [] : [...dash]);
      context.beginPath();
      context.ellipse(
        view.x(at),
        view.y(at),
        major,
        minorMetres * view.pixelsPerMetre,
        -angleRadians,
        0,
        2 * Math.PI,
      );
      if (fillOpacity) {
        context.globalAlpha = fillOpacity;
        context.fill();
        context.globalAlpha = opacity;
      }
      context.stroke();
    }
  }

  /** Drawn as one, so that they are no darker where they meet. */
  lines(lines: readonly (readonly Point[])[], stroke: Stroke): void {
    const { context, view } = this;
    this.use(stroke);
    context.beginPath();
    for (const line of lines)
      line.forEach((at, index) => context[index === 0 ? 'moveTo' : 'lineTo'](view.x(at), view.y(at)));
    context.stroke();
  }

  marks(name: MarkName, places: readonly Point[], scale = 1, look?: Pick<Look, 'ink' | 'opacity'>): void {
    const { context, view } = this;
    const stamp = this.stampOf(name, scale, look?.ink ?? MARKS[name].ink);
    const size = stamp.width / devicePixelRatio;
    context.globalAlpha = look?.opacity ?? 1;
    for (const at of places)
      if (view.shows(at, size))
        context.drawImage(stamp, view.x(at) - size / 2, view.y(at) - size / 2, size, size);
  }

  /** For a crowd, in which a mark is too small to have a shape. */
  specks(places: readonly Point[]): void {
    const { context, view } = this;
    for (const at of places)
      if (view.shows(at))
        context.fillRect(
          view.x(at) - SPECK_PIXELS / 2,
          view.y(at) - SPECK_PIXELS / 2,
          SPECK_PIXELS,
          SPECK_PIXELS,
        );
  }

  dot(at: Point, radiusPixels: number): void {
    const { context, view } = this;
    if (!view.shows(at, radiusPixels)) return;
    context.beginPath();
    context.arc(view.x(at), view.y(at), radiusPixels, 0, 2 * Math.PI);
    context.fill();
  }

  /** With a rim of the paper's colour, so that it reads over any line. */
  text(text: string, x: number, y: number, ink: Ink, opacity = 1): void {
    const { context } = this;
    this.use({ ink: 'paper', opacity: 0.75, widthPixels: 4 });
    context.strokeText(text, x, y);
    this.use({ ink, opacity });
    context.fillText(text, x, y);
  }

  private stampOf(name: MarkName, scale: number, ink: Ink): OffscreenCanvas {
    const { path, isHollow }: Mark = MARKS[name];
    const { palette } = this;
    const zoom = scale * devicePixelRatio;
    const key = [name, zoom, palette[ink], palette.paper].join();
    const known = stamps.get(key);
    if (known) return known;
    const size = Math.ceil(STAMP_PIXELS * zoom);
    const stamp = new OffscreenCanvas(size, size);
    const context = stamp.getContext('2d') as OffscreenCanvasRenderingContext2D;
    const outline = new Path2D(path);
    context.setTransform(zoom, 0, 0, zoom, size / 2, size / 2);
    context.lineJoin = context.lineCap = 'round';
    context.fillStyle = palette[isHollow ? 'paper' : ink];
    context.strokeStyle = palette.paper;
    context.lineWidth = 2.5;
    // A rim about the truth would cut up the small ellipse that it lies in.
    if (name !== 'truth') context.stroke(outline);
    context.fill(outline);
    if (isHollow) {
      context.strokeStyle = palette[ink];
      context.lineWidth = name === 'truth' ? 1.1 : 1.7;
      context.stroke(outline);
    }
    stamps.set(key, stamp);
    return stamp;
  }
}
