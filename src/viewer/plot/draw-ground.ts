// What lies under the grid: the region where targets can be, and within it the bound's map.
import { contours } from 'd3-contour';
import type { Bands } from '../display/bands.ts';
import type { Side } from '../display/space.ts';
import type { View } from './camera.ts';
import { drawMap } from './draw-map.ts';
import type { Pen } from './pen.ts';

/** A flat side comes out exact at any size, and a parallel about a pole looks round at this. */
const CELL_PIXELS = 32;
/** The traced ground reaches past the pane, so that its own edges are not taken for the region's. */
const SPARE_CELLS = 1;

function traceWithin(view: View, side: Side): Path2D {
  const [columns, rows] = [view.width, view.height].map(
    (pixels) => Math.ceil(pixels / CELL_PIXELS) + 1 + 2 * SPARE_CELLS,
  );
  const pixelsAt = (cell: number) => (cell - SPARE_CELLS) * CELL_PIXELS;
  const values = Array.from({ length: columns * rows }, (_, index) =>
    side(view.pointAt(pixelsAt(index % columns), pixelsAt(Math.floor(index / columns)))),
  );
  const path = new Path2D();
  for (const ring of contours().size([columns, rows]).contour(values, 0).coordinates.flat()) {
    // d3 puts a grid's value i at i + 0.5.
    ring.forEach(([x, y], index) =>
      path[index === 0 ? 'moveTo' : 'lineTo'](pixelsAt(x - 0.5), pixelsAt(y - 0.5)),
    );
    path.closePath();
  }
  return path;
}

export function drawGround(
  pen: Pen,
  sides: readonly Side[],
  bands: Bands | undefined,
  isDark: boolean,
): void {
  const { context, view } = pen;
  const outlines = sides.map((side) => traceWithin(view, side));
  if (outlines.length > 0) {
    pen.use({ ink: 'outside' });
    context.fillRect(0, 0, view.width, view.height);
  }
  context.save();
  for (const outline of outlines) context.clip(outline, 'evenodd');
  pen.use({ ink: 'paper' });
  context.fillRect(0, 0, view.width, view.height);
  if (bands && view.up === 1) drawMap(pen, bands, isDark);
  // The clip leaves the inner half of the line, and ends each side at the next.
  pen.use({ ink: 'muted', opacity: 0.5, widthPixels: 2 });
  for (const outline of outlines) context.stroke(outline);
  context.restore();
}
