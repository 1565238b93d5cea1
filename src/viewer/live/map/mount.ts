// Makes the Leaflet map, and keeps it in step with the store.
import { computed, effect, signal } from '@preact/signals';
import { least } from 'd3-array';
import { control, CRS, map as createMap, type Map as LeafletMap, tileLayer } from 'leaflet';
import { FLAT } from '../../display/space.ts';
import type { View } from '../../plot/camera.ts';
import { drawAxisNumbers, drawGrid } from '../../plot/draw-axes.ts';
import { Pen } from '../../plot/pen.ts';
import { isDark } from '../../state/theme.ts';
import type { Ground } from '../model/ground.ts';
import type { Flight } from '../model/sky.ts';
import { accuracy, followAccuracy, visibleBox } from '../state/accuracy.ts';
import { hearings, layers, selected, selectedId, sky } from '../state/store.ts';
import { keepFramed, shownMap } from './camera.ts';
import { drawAccuracy } from './draw-accuracy.ts';
import { CROWD, drawTraffic } from './draw.ts';
import { loadOutlines, OutlineLayer } from './outline-layer.ts';
import { addOverlay, viewOf } from './overlay.ts';
import { palette } from './palette.ts';

const HIT_PIXELS = 22;
const TILE_MOST_ZOOM = 18;

const setting = (name: string) => document.querySelector<HTMLMetaElement>(`meta[name=${name}]`)?.content;
export const TILES = { url: setting('tile-url'), attribution: setting('tile-attribution') };

/** What could not be loaded, in words. */
export const mapFault = signal<string>();

function addEarth(map: LeafletMap): () => void {
  let outlines: OutlineLayer | undefined;
  loadOutlines().then(
    (loaded) => shownMap.peek() === map && (outlines = new OutlineLayer(loaded).addTo(map)),
    () => (mapFault.value = 'The coastlines could not be loaded.'),
  );
  // The outlines stay beneath, and show wherever a tile fails. Some tile servers refuse a request with no Referer.
  if (TILES.url)
    tileLayer(TILES.url, {
      maxNativeZoom: TILE_MOST_ZOOM,
      maxZoom: 22,
      referrerPolicy: 'strict-origin',
      className: 'tiles',
    })
      .on('tileerror', () => (mapFault.value = 'The tile server gave no map.'))
      .on('tileload', () => (mapFault.value = undefined))
      .addTo(map);
  control.scale({ imperial: false }).addTo(map);
  return isDark.subscribe(() => outlines?.redraw());
}

function flightAt(map: LeafletMap, { x, y }: { x: number; y: number }): Flight | undefined {
  const view = viewOf(map);
  const pixelsTo = ({ at }: Flight) => Math.hypot(view.x(at) - x, view.y(at) - y);
  const nearest = least(sky.peek()?.flights.values() ?? [], pixelsTo);
  return nearest && pixelsTo(nearest) < HIT_PIXELS ? nearest : undefined;
}

export function mountMap(element: HTMLElement, ground: Ground): () => void {
  const isAnimated = !matchMedia('(prefers-reduced-motion: reduce)').matches;
  const map = createMap(element, {
    ...(ground.isEarth
      ? { crs: CRS.EPSG3857, minZoom: 2, maxZoom: 20 }
      : { crs: CRS.Simple, minZoom: -20, maxZoom: 14 }),
    zoomSnap: 0.25,
    zoomControl: false,
    attributionControl: false,
    trackResize: false,
    fadeAnimation: false,
    zoomAnimation: isAnimated,
    inertia: isAnimated,
  });
  const stopFraming = keepFramed(map);
  shownMap.value = map;

  const picture = computed(
    () =>
      sky.value && {
        sky: sky.value,
        layers: layers.value,
        selected: selected.value,
        hearings: hearings.value,
      },
  );
  function paint(context: CanvasRenderingContext2D, view: View): void {
    const pen = new Pen(context, view, palette.value);
    if (accuracy.value.bands) drawAccuracy(pen, accuracy.value.bands, isDark.value);
    if (!ground.isEarth) drawGrid(pen);
    if (picture.value) drawTraffic(pen, picture.value);
    if (!ground.isEarth) drawAxisNumbers(pen, FLAT);
  }
  const overlay = addOverlay(map, paint, () => (sky.peek()?.flights.size ?? 0) > CROWD);
  void document.fonts.ready.then(() => shownMap.peek() === map && overlay.redraw());

  map.on('click', ({ containerPoint }) => (selectedId.value = flightAt(map, containerPoint)?.track.id));
  map.on('mousemove', ({ containerPoint }) =>
    element.classList.toggle('on-track', flightAt(map, containerPoint) !== undefined),
  );
  const noteView = () => (visibleBox.value = viewOf(map).box);
  map.on('moveend', noteView);
  noteView();
  const resizing = new ResizeObserver(() => map.invalidateSize());
  resizing.observe(element);

  const stops = [
    stopFraming,
    followAccuracy(),
    effect(() => {
      void [picture.value, palette.value, accuracy.value];
      overlay.redraw();
    }),
    ...(ground.isEarth ? [addEarth(map)] : []),
  ];
  return () => {
    for (const stop of stops) stop();
    shownMap.value = undefined;
    resizing.disconnect();
    map.remove();
    overlay.remove();
  };
}
