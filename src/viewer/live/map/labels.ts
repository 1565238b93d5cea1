// Names beside the marks. One that would cover a mark or an earlier name is left out.
import type { Point } from '../../display/geometry.ts';
import { shortened } from '../../display/words.ts';
import type { Ink } from '../../plot/marks.ts';
import { FONT_FAMILY, type Pen } from '../../plot/pen.ts';
import { heightOf } from '../model/ground.ts';
import { type Flight, type Sky, speedOf } from '../model/sky.ts';
import { length, rough, TRACK_STATUS_NAMES } from '../model/words.ts';

const MAX_NAME_LENGTH = 18;
const MOST_TRACK_LABELS = 40;
const LINE_PIXELS = 13;
const MARK_PIXELS = 8;
const FONTS = [`600 11.5px ${FONT_FAMILY}`, `10.5px ${FONT_FAMILY}`];

type Rectangle = readonly [left: number, top: number, right: number, bottom: number];

const overlap = (a: Rectangle, b: Rectangle) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

function figuresOf({ track }: Flight): string {
  const height = heightOf(track.mean);
  return [
    ...(height === undefined ? [] : [length(height)]),
    `${rough(speedOf(track))} m/s`,
    ...(track.status === 'ok' ? [] : [TRACK_STATUS_NAMES[track.status].toLowerCase()]),
  ].join(' · ');
}

interface Labelled {
  readonly sky: Sky;
  readonly layers: Readonly<Record<'labels' | 'references', boolean>>;
  readonly selected: Flight | undefined;
}

export function drawLabels(
  pen: Pen,
  { sky: { ground, report }, layers, selected }: Labelled,
  shown: readonly Flight[],
  isCrowd: boolean,
): void {
  const { context, view } = pen;
  const sensors = [...report.receivers, ...report.transmitters].map(({ id, mean }, index) => ({
    id,
    at: ground.chart(mean),
    ink: index < report.receivers.length ? ('receiver' as const) : ('muted' as const),
  }));
  const taken = [...sensors, ...shown].map(({ at }): Rectangle => {
    const [x, y] = [view.x(at), view.y(at)];
    return [x - MARK_PIXELS, y - MARK_PIXELS, x + MARK_PIXELS, y + MARK_PIXELS];
  });
  context.textAlign = 'left';
  context.textBaseline = 'top';

  /** Right of the mark, or else left, below or above. */
  function place(at: Point, gap: number, ink: Ink, name: string, note?: string, isForced = false): boolean {
    if (!view.shows(at)) return false;
    const lines = [shortened(name, MAX_NAME_LENGTH), ...(note ? [note] : [])];
    const widths = lines.map((line, index) => {
      context.font = FONTS[index];
      return context.measureText(line).width;
    });
    const [x, y, width, height] = [view.x(at), view.y(at), Math.max(...widths), LINE_PIXELS * lines.length];
    const choices = [
      [x + gap, y - height / 2],
      [x - gap - width, y - height / 2],
      [x - width / 2, y + gap],
      [x - width / 2, y - gap - height],
    ].map(([left, top]): Rectangle => [left, top, left + width, top + height]);
    const isFree = (box: Rectangle) =>
      box[0] > 0 &&
      box[1] > 0 &&
      box[2] < view.width &&
      box[3] < view.height &&
      !taken.some((other) => overlap(box, other));
    const box = choices.find(isFree) ?? (isForced ? choices[0] : undefined);
    if (!box) return false;
    taken.push(box);
    lines.forEach((line, index) => {
      context.font = FONTS[index];
      const left = box === choices[1] ? box[2] - widths[index] : box[0];
      pen.text(line, left, box[1] + 1 + index * LINE_PIXELS, index === 0 ? ink : 'muted');
    });
    return true;
  }

  if (selected) place(selected.at, 21, selected.ink, selected.name, figuresOf(selected), true);
  if (!layers.labels) return;
  for (const { at, ink, id } of sensors) place(at, 11, ink, id);
  let count = 0;
  for (const flight of shown) {
    if (flight === selected || count >= MOST_TRACK_LABELS) continue;
    const note = isCrowd || view.isNarrow ? undefined : figuresOf(flight);
    const { at, ink, name } = flight;
    if ((note && place(at, 15, ink, name, note)) || place(at, isCrowd ? 11 : 15, ink, name)) count++;
  }
  for (const reference of layers.references ? (report.details?.references ?? []) : [])
    if (reference.track === null && count < MOST_TRACK_LABELS)
      count += Number(place(ground.chart(reference.position), 10, 'muted', reference.id));
}
