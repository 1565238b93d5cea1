// The points of a map of the bound. Here a place is [x, y, z] in metres, or [lon, lat, alt].
import { formOf } from '../../model/frame.ts';
import { GEODETIC_KEYS } from '../../model/wgs84.ts';
import { Faults } from '../errors.ts';
import { enforce, type Limits } from '../limits.ts';
import { type BoundMapRequest, DEFAULT_GRID_SIZE } from '../schemas/bound-map.ts';
import { defaultAltSchema, type Geodetic, type Position } from '../schemas/position.ts';
import { FORM_NEEDS } from './nodes.ts';
import type { Scene } from './read.ts';

type Grid = NonNullable<BoundMapRequest<Position>['grid']>;
type Corner = readonly (number | null)[] | { [Key in keyof Geodetic]?: number | null | undefined };

interface Box {
  readonly min: number[];
  readonly max: number[];
}

/** Half the side of the map about a lone site: about a kilometre. */
const LONE_SITE_DEGREES = 0.01;

/** `targets` only place the grid where `grid` does not. */
export function readGrid(
  scene: Scene,
  grid: Grid,
  targets: readonly { readonly position: Position }[],
  limits: Limits,
): { x: number[]; y: number[]; z: number | undefined } {
  const { dim, form } = scene.problem.frame;
  const isGeodetic = form === 'geodetic';
  const faults = new Faults();
  targets.forEach(({ position }, index) => {
    if (formOf(position) !== form) faults.add(`/targets/${index}/position`, FORM_NEEDS[form]);
  });
  for (const side of ['min', 'max'] as const) {
    if (grid[side] && Array.isArray(grid[side]) === isGeodetic)
      faults.add(
        `/grid/${side}`,
        `must be ${isGeodetic ? '{lat, lon}' : '[x, y] in metres'}, like /receivers/0/position`,
      );
  }
  faults.throwIfAny();
  const places = targets.map(({ position }) => placeOf(position));
  const { min, max } = readBox(scene, grid, places, faults);
  const { size = [DEFAULT_GRID_SIZE, DEFAULT_GRID_SIZE] } = grid;
  const hasHeights = dim === 3 && places.length > 0;
  const z =
    grid.z ??
    (hasHeights
      ? places.reduce((sum, place) => sum + place[2], 0) / places.length
      : scene.request.altitude?.mean);

  if (dim === 3 && z === undefined)
    faults.add('/grid/z', `is required, as the layout is ${form}: the target's height`);
  if (dim === 2 && z !== undefined) faults.add('/grid/z', 'has no meaning, as the layout is 2-D');
  if (isGeodetic && z !== undefined && !defaultAltSchema.safeParse(z).success)
    faults.add('/grid/z', `must be at least ${defaultAltSchema.minValue}, as any \`alt\` must`);
  faults.throwIfAny();
  enforce(limits, 'mapPoints', size[0] * size[1], '/grid/size');
  const [x, y] = size.map((count, axis) =>
    Array.from({ length: count }, (_, i) => min[axis] + ((max[axis] - min[axis]) * i) / (count - 1)),
  );
  return { x, y, z };
}

/** A coordinate that is left open is NaN. */
function placeOf(corner: Corner): number[] {
  const values: readonly (number | null | undefined)[] =
    'length' in corner ? corner : GEODETIC_KEYS.map((key) => corner[key]);
  return values.map((value) => value ?? NaN);
}

function readBox(scene: Scene, grid: Grid, places: readonly number[][], faults: Faults): Box {
  const isGeodetic = scene.problem.frame.form === 'geodetic';
  const boxOf = (low: Corner = [], high: Corner = []): Box => {
    const [min, max] = [low, high].map((corner) => placeOf(corner).slice(0, 2));
    if (isGeodetic) max[0] = eastOf(min[0], max[0]);
    return { min, max };
  };
  const hasArea = ({ min, max }: Box) => min[0] < max[0] && min[1] < max[1];

  const region = boxOf(scene.request.region?.min, scene.request.region?.max);
  const points = linkedSites(scene).concat(places);
  const around = hasArea(region) ? region : isGeodetic ? squareOnEarth(points) : squareAbout(points);
  const box = boxOf(grid.min ?? around.min, grid.max ?? around.max);
  // A lone corner on the wrong side of the default one does not mean a map around the earth.
  const goesAround =
    isGeodetic && !grid.min !== !grid.max && box.max[0] - box.min[0] > 180 + around.max[0] - around.min[0];
  if (!hasArea(box) || goesAround) {
    const [low, high] = [grid.min ?? around.min, grid.max ?? around.max].map(placeOf);
    faults.add(
      grid.max ? '/grid/max' : '/grid/min',
      isGeodetic
        ? `must leave lat ${low[1]}, lon ${low[0]} south and west of lat ${high[1]}, lon ${high[0]}`
        : `must leave [${low.join(', ')}] below [${high.join(', ')}] on both axes`,
    );
  }
  return box;
}

/** `lon`, renumbered to lie from 0° to 360° east of `west`. */
function eastOf(west: number, lon: number): number {
  if (lon < west) return lon + 360 * Math.ceil((west - lon) / 360);
  return lon > west + 360 ? lon - 360 : lon;
}

function linkedSites({ sensors, problem: { measurements } }: Scene): number[][] {
  const linked = new Set([...measurements.receiver, ...measurements.transmitter]);
  return [...linked].map((sensor) => placeOf(sensors[sensor].position));
}

function spanOf(values: number[]): { middle: number; width: number } {
  values.sort((a, b) => a - b);
  const [low, high] = [values[0] ?? 0, values.at(-1) ?? 0];
  return { middle: (low + high) / 2, width: high - low };
}

function squareAbout(points: readonly number[][]): Box {
  const spans = [0, 1].map((axis) => spanOf(points.map((point) => point[axis])));
  const halfWidth = Math.max(...spans.map(({ width }) => width)) || 1;
  return {
    min: spans.map(({ middle }) => middle - halfWidth),
    max: spans.map(({ middle }) => middle + halfWidth),
  };
}

/** Square in metres at its middle. One that reaches a pole takes in every longitude. */
function squareOnEarth(points: readonly number[][]): Box {
  const lon = spanOf(points.map(([own]) => eastOf(points[0][0] - 180, own)));
  const lat = spanOf(points.map(([, own]) => own));
  const shrink = Math.cos((lat.middle * Math.PI) / 180);
  const halfLat = Math.max(lat.width, lon.width * shrink) || LONE_SITE_DEGREES;
  const [south, north] = [Math.max(-90, lat.middle - halfLat), Math.min(90, lat.middle + halfLat)];
  const halfLon = halfLat / shrink;
  if (south === -90 || north === 90 || halfLon >= 180) return { min: [-180, south], max: [180, north] };
  const turn = 360 * Math.floor((lon.middle - halfLon + 180) / 360);
  return { min: [lon.middle - halfLon - turn, south], max: [lon.middle + halfLon - turn, north] };
}
