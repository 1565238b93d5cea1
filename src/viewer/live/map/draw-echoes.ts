// One link's recent detections: range across, and range rate up. Without rates, their age is up.
import { extent, max } from 'd3-array';
import { scaleLinear } from 'd3-scale';
import { FONT_FAMILY, type Palette } from '../../plot/pen.ts';
import { type Echo, ECHO_SECONDS } from '../model/links.ts';
import { inkOf } from '../model/sky.ts';

const MARGIN_PIXELS = { left: 32, right: 8, top: 6, bottom: 16 };
const KILOMETRES_FROM_METRES = 3000;

export interface EchoPlot {
  readonly echoes: readonly Echo[];
  readonly time: number;
  readonly selectedId: string | undefined;
  readonly axes: EchoAxes;
}

export interface EchoAxes {
  readonly rangeMetres: readonly [number, number];
  /** In m/s, either side of zero. None if no detection has a rate. */
  readonly mostRate: number | undefined;
}

/** They only ever widen, so that the plot holds still. */
export function widenedAxes(echoes: readonly Echo[], earlier?: EchoAxes): EchoAxes | undefined {
  if (echoes.length === 0) return earlier;
  const [low = 0, high = 0] = extent(echoes, ({ range }) => range);
  const [earlierLow, earlierHigh] = earlier?.rangeMetres ?? [low, low + 1];
  const rate = max(echoes, ({ rangeRate }) => (rangeRate === undefined ? undefined : Math.abs(rangeRate)));
  return {
    rangeMetres: [Math.min(low, earlierLow), Math.max(high, earlierHigh)],
    mostRate: max([rate, earlier?.mostRate], (most) => most),
  };
}

export function drawEchoes(
  canvas: HTMLCanvasElement,
  { echoes, time, selectedId, axes }: EchoPlot,
  palette: Palette,
): void {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  const { left, top } = MARGIN_PIXELS;
  const [right, bottom] = [width - MARGIN_PIXELS.right, height - MARGIN_PIXELS.bottom];
  const hasRates = axes.mostRate !== undefined;
  const mostRate = axes.mostRate || 1;
  const x = scaleLinear(axes.rangeMetres, [left, right]).nice();
  const y = scaleLinear(hasRates ? [-mostRate, mostRate] : [-ECHO_SECONDS, 0], [bottom, top]).nice();
  const [unit, unitMetres] = x.domain()[1] > KILOMETRES_FROM_METRES ? ['km', 1000] : ['m', 1];

  context.font = `10px ${FONT_FAMILY}`;
  const write = (text: string, across: number, down: number, align: CanvasTextAlign) => {
    context.fillStyle = palette.muted;
    context.textAlign = align;
    context.fillText(text.replace('-', '−'), across, down);
  };
  for (const tick of y.ticks(3)) {
    context.fillStyle = palette[tick === 0 ? 'axis' : 'grid'];
    context.fillRect(left, Math.round(y(tick)), right - left, 1);
    write(String(tick), left - 4, y(tick) + 3.5, 'right');
  }
  for (const tick of x.ticks(4)) {
    context.fillStyle = palette.grid;
    context.fillRect(Math.round(x(tick)), top, 1, bottom - top);
    if (x(tick) < width - 34) write(String(tick / unitMetres), x(tick), height - 4, 'center');
  }
  write(unit, width - 4, height - 4, 'right');
  write(hasRates ? 'm/s' : 's', left + 3, top + 8, 'left');

  // With no tracks, as on one or two links, the detections are all there is to see.
  const loosePixels = echoes.some(({ track }) => track !== null) ? 1.5 : 2.5;
  const inks = new Map<string | null, string>([[null, palette.muted]]);
  for (const { time: heardAt, range, rangeRate, track } of echoes) {
    if (hasRates && rangeRate === undefined) continue;
    const isChosen = track === selectedId;
    const size = isChosen ? 4 : track === null ? loosePixels : 2.5;
    const freshness = 1 - (0.8 * (time - heardAt)) / ECHO_SECONDS;
    if (!inks.has(track)) inks.set(track, palette[inkOf(track ?? '')]);
    context.fillStyle = inks.get(track) ?? '';
    context.globalAlpha =
      freshness * (selectedId !== undefined && !isChosen ? 0.3 : track === null ? 0.75 : 1);
    context.fillRect(x(range) - size / 2, y(rangeRate ?? heardAt - time) - size / 2, size, size);
  }
}
