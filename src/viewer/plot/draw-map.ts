// The bound's map, under the scene.
import { scaleLinear } from 'd3-scale';
import type { Bands } from '../display/bands.ts';
import type { Pen } from './pen.ts';

/** From the most accurate ground to the least, which fades into the paper. Quiet, so that marks stand out on it. */
const RAMPS = {
  light: ['#f6e3a1', '#c6e6b4', '#addcda', '#cfe0f2', '#f8fafc'],
  dark: ['#2a7480', '#22567d', '#233a6c', '#1c2146', '#0c111b'],
};

export function bandColours({ levelsMetres }: Bands, isDark: boolean): string[] {
  const ramp = RAMPS[isDark ? 'dark' : 'light'];
  const colourAt = scaleLinear(
    ramp.map((_, stop) => (stop * levelsMetres.length) / (ramp.length - 1)),
    ramp,
  );
  return Array.from({ length: levelsMetres.length + 1 }, (_, band) => colourAt(band));
}

export function drawMap(pen: Pen, bands: Bands, isDark: boolean): void {
  const { context, view } = pen;
  const { x, y } = bands.map;
  const colours = bandColours(bands, isDark);
  const pathOf = (rings: Bands['outlines'][number]): Path2D => {
    const path = new Path2D();
    for (const ring of rings) {
      ring.forEach(([east, north], index) =>
        path[index === 0 ? 'moveTo' : 'lineTo'](view.x([east, north, 0]), view.y([east, north, 0])),
      );
      path.closePath();
    }
    return path;
  };
  const [left, right, low, high] = [x[0], x[x.length - 1], y[0], y[y.length - 1]];
  const ground = pathOf([
    [
      [left, low],
      [right, low],
      [right, high],
      [left, high],
    ],
  ]);

  context.save();
  context.clip(ground);
  context.fillStyle = colours[0];
  context.fill(ground);
  for (const [level, rings] of bands.outlines.entries()) {
    const worse = pathOf(rings);
    context.globalAlpha = 1;
    context.fillStyle = colours[level + 1];
    context.fill(worse, 'evenodd');
    pen.use({ ink: 'text', opacity: 0.1 });
    context.stroke(worse);
  }
  context.restore();
}
