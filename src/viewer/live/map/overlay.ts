// One canvas over a Leaflet map, which follows its pans and zooms. A layer for each track would be far slower.
import { DomUtil, type Map as LeafletMap, type ZoomAnimEvent } from 'leaflet';
import { View } from '../../plot/camera.ts';

/** A pan carries the canvas along, so a costly picture need only have its edges filled in this often. */
const COSTLY_PAN_MS = 250;

/** The map's window on the chart. */
export function viewOf(map: LeafletMap): View {
  const { x: width, y: height } = map.getSize();
  const chartAt = (x: number) => map.options.crs!.project(map.containerPointToLatLng([x, height / 2]));
  const [left, centre] = [chartAt(width / 2 - 1000), chartAt(width / 2)];
  return new View(
    { centre: [centre.x, centre.y, 0], pixelsPerMetre: 1000 / (centre.x - left.x) },
    { up: 1, width, height },
  );
}

export interface Overlay {
  /** At the next refresh of the screen. */
  redraw(): void;
  remove(): void;
}

export function addOverlay(
  map: LeafletMap,
  draw: (context: CanvasRenderingContext2D, view: View) => void,
  isCostly: () => boolean,
): Overlay {
  const canvas = DomUtil.create('canvas', 'traffic leaflet-zoom-animated', map.getPanes().overlayPane);
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  let pending: number | undefined;
  let isZooming = false;
  let paintedMs = 0;
  let drawn = { corner: map.containerPointToLatLng([0, 0]), zoom: map.getZoom() };

  function paint(): void {
    pending = undefined;
    const view = viewOf(map);
    const [width, height] = [view.width, view.height].map((pixels) => Math.round(pixels * devicePixelRatio));
    if (isZooming || width * height === 0) return;
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
      Object.assign(canvas.style, { width: `${view.width}px`, height: `${view.height}px` });
    }
    drawn = { corner: map.containerPointToLatLng([0, 0]), zoom: map.getZoom() };
    DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, view.width, view.height);
    draw(context, view);
    paintedMs = performance.now();
  }

  const redraw = () => void (pending ??= requestAnimationFrame(paint));

  /** While Leaflet animates a zoom, the last picture is scaled along with the tiles. */
  function scaleAlong({ center, zoom }: ZoomAnimEvent): void {
    isZooming = true;
    const corner = map
      .project(drawn.corner, zoom)
      .subtract(map.project(center, zoom))
      .add(map.containerPointToLayerPoint(map.getSize().divideBy(2)));
    DomUtil.setTransform(canvas, corner, map.getZoomScale(zoom, drawn.zoom));
  }

  map.on('moveend zoom viewreset resize', redraw);
  map.on('move', () => {
    if (!isCostly() || performance.now() - paintedMs > COSTLY_PAN_MS) redraw();
  });
  map.on('zoomanim', scaleAlong);
  map.on('zoomend', () => {
    isZooming = false;
    redraw();
  });
  return { redraw, remove: () => cancelAnimationFrame(pending ?? 0) };
}
