import type { Bands } from '../../display/bands.ts';
import { drawMap } from '../../plot/draw-map.ts';
import type { Pen } from '../../plot/pen.ts';

const OPACITY = 0.5;

/** Must be drawn first: the bands cover one another, so they are thinned afterwards, to let the coast show through. */
export function drawAccuracy(pen: Pen, bands: Bands, isDark: boolean): void {
  const { context, view } = pen;
  context.globalAlpha = 1;
  drawMap(pen, bands, isDark);
  context.save();
  context.globalCompositeOperation = 'destination-out';
  pen.use({ ink: 'text', opacity: 1 - OPACITY });
  context.fillRect(0, 0, view.width, view.height);
  context.restore();
}
