// The bundled map: land, coasts and borders, drawn into Leaflet's tiles.
import { type Coords, GridLayer } from 'leaflet';
import atlasAddress from 'world-atlas/countries-10m.json?url';
import { SEMI_MAJOR_METRES } from '../../../model/wgs84.ts';
import { type Atlas, type Outline, type Outlines, outlinesOf } from '../model/outlines.ts';

const WORLD_METRES = 2 * Math.PI * SEMI_MAJOR_METRES;
const TILE_PIXELS = 512;
/** Lines are cut this far outside a tile, where the cut does not show. */
const BLEED_PIXELS = 4;
const LEAST_STEP_PIXELS = 0.8;

let loading: Promise<Outlines> | undefined;

export function loadOutlines(): Promise<Outlines> {
  loading ??= fetch(atlasAddress).then(async (response) => outlinesOf((await response.json()) as Atlas));
  return loading;
}

/** 0 within the tile, and a number of its own for each of the eight regions about it. */
function regionOf(x: number, y: number): number {
  const side = (pixels: number) => (pixels < -BLEED_PIXELS ? 1 : pixels > TILE_PIXELS + BLEED_PIXELS ? 2 : 0);
  return 3 * side(x) + side(y);
}

/** Of a run of points in one outer region only the ends are kept, which changes nothing within the tile. */
function trace(path: Path2D, { points }: Outline, west: number, north: number, scale: number): void {
  let [lastX, lastY] = [(points[0] - west) * scale, (north - points[1]) * scale];
  let lastRegion = regionOf(lastX, lastY);
  path.moveTo(lastX, lastY);
  for (let index = 2; index < points.length; index += 2) {
    const x = (points[index] - west) * scale;
    const y = (north - points[index + 1]) * scale;
    const region = regionOf(x, y);
    if (region === 0 && lastRegion === 0 && Math.abs(x - lastX) + Math.abs(y - lastY) < LEAST_STEP_PIXELS)
      continue;
    if (region !== lastRegion && lastRegion !== 0) path.lineTo(lastX, lastY);
    if (region !== lastRegion || region === 0) path.lineTo(x, y);
    lastX = x;
    lastY = y;
    lastRegion = region;
  }
  path.lineTo(lastX, lastY);
}

function pathIn({ x, y, z }: Coords, outlines: readonly Outline[]): Path2D {
  const scale = (256 * 2 ** z) / WORLD_METRES;
  const span = TILE_PIXELS / scale;
  const north = WORLD_METRES / 2 - y * span;
  const path = new Path2D();
  // An outline that crosses the date line also shows a world to the east or west.
  for (const turn of [-1, 0, 1]) {
    const west = x * span + (turn - 0.5) * WORLD_METRES;
    for (const outline of outlines) {
      const { min, max } = outline;
      const isOutside = max[0] < west || min[0] > west + span || min[1] > north || max[1] < north - span;
      if (!isOutside && (max[0] - min[0] + max[1] - min[1]) * scale > 1)
        trace(path, outline, west, north, scale);
    }
  }
  return path;
}

export class OutlineLayer extends GridLayer {
  private readonly outlines: Outlines;

  constructor(outlines: Outlines) {
    super({ tileSize: TILE_PIXELS, minZoom: 1, className: 'outlines', zIndex: 0 });
    this.outlines = outlines;
  }

  protected override createTile(coords: Coords): HTMLElement {
    const tile = document.createElement('canvas');
    tile.width = tile.height = Math.round(TILE_PIXELS * devicePixelRatio);
    const context = tile.getContext('2d') as CanvasRenderingContext2D;
    const style = getComputedStyle(document.documentElement);
    context.scale(tile.width / TILE_PIXELS, tile.width / TILE_PIXELS);
    context.lineJoin = 'round';
    const land = pathIn(coords, this.outlines.coasts);
    context.fillStyle = style.getPropertyValue('--land');
    context.fill(land, 'evenodd');
    context.strokeStyle = style.getPropertyValue('--coast');
    context.lineWidth = 1.3;
    context.stroke(land);
    context.setLineDash([5, 3]);
    context.stroke(pathIn(coords, this.outlines.borders));
    return tile;
  }
}
