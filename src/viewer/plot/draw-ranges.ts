// The selected target's ranges, as curves in the view's plane through it.
import { rangeEllipse } from '../display/geometry.ts';
import { armsOf, differenceCut } from '../display/hyperbola.ts';
import type { Locus } from '../display/loci.ts';
import { lookOf } from './marks.ts';
import type { Pen, Stroke } from './pen.ts';
import { type Picture, shownBelief } from './picture.ts';

const FEW_RANGES = 12;
const MANY_RANGES = 60;
const TOLERANCE_PIXELS = 0.1;

export function drawRanges(pen: Pen, picture: Picture): void {
  const { ranges, pointedRanges, selected } = picture;
  const { centre, up, width, height, pixelsPerMetre } = pen.view;
  const radiusMetres = Math.hypot(width, height) / 2 / pixelsPerMetre;
  const sight = { centre, up, radiusMetres, toleranceMetres: TOLERANCE_PIXELS / pixelsPerMetre };
  // A target with no position still has its ranges, which show why.
  const through = (selected && shownBelief(selected, picture)?.at) ?? centre;
  const cutOf = (locus: Locus) =>
    'pathMetres' in locus
      ? rangeEllipse(locus.foci, locus.pathMetres, through, up)
      : differenceCut(locus.foci, locus.differenceMetres, through, up);
  function draw(loci: readonly Locus[], stroke: Stroke): void {
    for (const cut of loci.map(cutOf)) {
      if (cut && 'vertex' in cut) pen.lines(armsOf(cut, sight), stroke);
      else if (cut) pen.ellipses([cut], stroke);
    }
  }
  const [sound, outliers] = [false, true].map((are) => ranges.filter(({ isOutlier }) => isOutlier === are));
  const opacity = ranges.length > MANY_RANGES ? 0.1 : ranges.length > FEW_RANGES ? 0.25 : 0.42;
  if (selected) draw(sound, { ink: lookOf(selected).ink, opacity });
  draw(outliers, { ink: 'fault', opacity: 0.8, widthPixels: 1.25, dash: [8, 5] });
  draw(pointedRanges, { ink: 'text', opacity: 0.8, widthPixels: 1.5 });
}
