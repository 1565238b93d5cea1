// The /bound/map request for a live network.
import { median } from 'd3-array';
import type { BoundMapRequest } from '../../../api/schemas/bound-map.ts';
import type { Position } from '../../../api/schemas/position.ts';
import { type Box, boxAround } from '../../display/geometry.ts';
import { degreesAt, heightOf, unwrapped } from './ground.ts';
import type { Sensor, Sky } from './sky.ts';

const GRID_POINTS = 8000;
/** The map ends this many widths of the network beyond it, and covers this much more than the view. */
const REACH_WIDTHS = 3;
const MARGIN_SHARE = 0.15;
/** A passive radar's range noise, over the width of its network. */
const NOISE_SHARE = 1e-3;
const AIRCRAFT_HEIGHT_METRES = 5000;

/** What a report does not say. */
export interface Assumptions {
  readonly rangeSigmaMetres: number;
  /** None in a flat network. */
  readonly heightMetres: number | undefined;
}

function networkBox({ ground, report }: Sky): Box & { width: number } {
  const { min, max } = boxAround(
    [...report.receivers, ...report.transmitters].map(({ mean }) => ground.chart(mean)),
  )!;
  return { min, max, width: Math.max(max[0] - min[0], max[1] - min[1], 1) };
}

export function defaultAssumptions(sky: Sky): Assumptions {
  const home = sky.report.receivers[0].mean;
  const widthMetres = networkBox(sky).width / sky.ground.stretch(home);
  const floor = heightOf(home);
  const usual = median(sky.report.tracks, ({ mean }) => heightOf(mean));
  const height = usual ?? (floor ?? 0) + Math.min(AIRCRAFT_HEIGHT_METRES, widthMetres / 5);
  return {
    rangeSigmaMetres: Number((NOISE_SHARE * widthMetres).toPrecision(1)),
    heightMetres: floor === undefined ? undefined : Number(height.toPrecision(1)),
  };
}

/** `west` is the first column, as the chart numbers it. None if the network is far out of view. */
export function accuracyRequest(
  sky: Sky,
  view: Box,
  { rangeSigmaMetres, heightMetres }: Assumptions,
): { request: BoundMapRequest<Position>; west: number } | undefined {
  const { ground, report } = sky;
  const network = networkBox(sky);
  const reach = REACH_WIDTHS * network.width;
  const margin = (axis: number) => MARGIN_SHARE * (view.max[axis] - view.min[axis]);
  const min = [0, 1].map((axis) => Math.max(view.min[axis] - margin(axis), network.min[axis] - reach));
  const max = [0, 1].map((axis) => Math.min(view.max[axis] + margin(axis), network.max[axis] + reach));
  const spans = [max[0] - min[0], max[1] - min[1]];
  if (Math.min(...spans) <= 0) return undefined;
  const cell = Math.sqrt((spans[0] * spans[1]) / GRID_POINTS);

  const corner = ([x, y]: number[]) => {
    const { lat, lon } = degreesAt(x, y);
    return ground.isEarth ? { lat, lon: unwrapped(lon, 0) } : [x, y];
  };
  const placed = ({ id, mean, covariance }: Sensor) => ({
    id,
    position: mean,
    sigma: covariance.map((row, axis) => Math.sqrt(row[axis])),
  });
  const request = {
    receivers: report.receivers.map(placed),
    ...(report.transmitters.length > 0 && { transmitters: report.transmitters.map(placed) }),
    links: report.links.map(({ receiver, transmitter }) => ({ receiver, transmitter })),
    rangeKind:
      report.details?.rangeKind ?? (report.links[0].transmitter === undefined ? 'direct' : undefined),
    rangeSigma: rangeSigmaMetres,
    include: ['horizontal' as const],
    grid: {
      min: corner(min),
      max: corner(max),
      size: spans.map((span) => Math.max(2, Math.round(span / cell))),
      z: heightMetres,
    },
  };
  return { request, west: ground.isEarth ? degreesAt(min[0], 0).lon : min[0] };
}
