// Keeps a canvas drawn: at most once a refresh, and only when something has changed.
import { computed, effect, signal } from '@preact/signals';
import type { UpAxis } from '../display/geometry.ts';
import { boundMap } from '../state/bound-map.ts';
import { isDark } from '../state/theme.ts';
import { drawPane } from './draw-scene.ts';
import { resizePane, viewOf } from './framing.ts';
import { listenForGestures } from './gestures.ts';
import { pressKey } from './keys.ts';
import { Pen, readPalette } from './pen.ts';
import { picture } from './picture.ts';

/** A canvas does not draw its text again when a font arrives, as the page does. */
const fontLoads = signal(0);
document.fonts.addEventListener('loadingdone', () => fontLoads.value++);

const theme = computed(() => ({ isDark: isDark.value, palette: readPalette() }));

/** Returns what undoes it. */
export function mountPane(canvas: HTMLCanvasElement, up: UpAxis): () => void {
  const context = canvas.getContext('2d', { alpha: false }) as CanvasRenderingContext2D;
  const inputs = computed(() => ({
    view: viewOf(up),
    shown: picture.value,
    bands: boundMap.value.bands,
    fontLoads: fontLoads.value,
    ...theme.value,
  }));
  let drawn: typeof inputs.value | undefined;
  let frame = 0;

  function draw(): void {
    frame = 0;
    if (drawn === inputs.value) return;
    const { view, shown, bands, palette, isDark } = (drawn = inputs.value);
    if (!view) return;
    const [width, height] = [view.width, view.height].map((pixels) => Math.round(pixels * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.setTransform(width / view.width, 0, 0, height / view.height, 0, 0);
    drawPane(new Pen(context, view, palette), shown, bands, isDark);
  }

  const stopDrawing = effect(() => {
    if (inputs.value.view) frame ||= requestAnimationFrame(draw);
  });
  const observer = new ResizeObserver(([{ contentRect }]) => {
    resizePane(up, contentRect.width, contentRect.height);
    // At once, or the old picture would show stretched for a frame.
    draw();
  });
  observer.observe(canvas);
  listenForGestures(canvas, up);
  canvas.onkeydown = (event) => pressKey(event, up);

  return () => {
    observer.disconnect();
    stopDrawing();
    cancelAnimationFrame(frame);
    resizePane(up);
  };
}
