// Where the camera points. It keeps the whole scene in sight until the user takes it over.
import { effect, signal, untracked } from '@preact/signals';
import { extentOf } from '../display/extent.ts';
import {
  type Belief,
  type Box,
  ELLIPSE_SIGMAS,
  type Point,
  pointOf,
  type UpAxis,
} from '../display/geometry.ts';
import { visibleBox } from '../state/bound-map.ts';
import { fitCount, space, type Trial, trial } from '../state/store.ts';
import { type Camera, fitted, type Pane, View } from './camera.ts';

/** Moving targets get this much more room, as a share of the scene, so that the view seldom jumps. */
const ROAMING_SHARE = 0.06;

/** A wild fix zooms the view out. It comes back once the scene has been this much too small for so many results. */
const TOO_SMALL = { times: 2, results: 25 };

/** Of the height of both views. Aircraft over a country need little of it, a room as much as its plan. */
const SIDE_SHARES = { least: 0.25, most: 0.45, spare: 0.08 };
/** A close look shows this many times a node's 95% reach, to each side. */
const CLOSE_REACHES = 2.5;

export const sideShare = signal(SIDE_SHARES.most);
const camera = signal<Camera>({ centre: [0, 0, 0], pixelsPerMetre: 5 });
const panes = signal<readonly Pane[]>([]);
let isAutomatic = true;
let smallResults = 0;
/** A solve is fitted at its first frame, and again at its result, which may add second solutions. */
let fitsDue: 'first' | 'last' | undefined = 'first';

export function viewOf(up: UpAxis): View | undefined {
  const pane = panes.value.find((other) => other.up === up);
  return pane && new View(camera.value, pane);
}

/** With no size, the pane has gone. */
export function resizePane(up: UpAxis, width = 0, height = 0): void {
  const others = panes.peek().filter((pane) => pane.up !== up);
  panes.value = width > 0 && height > 0 ? [...others, { up, width, height }] : others;
  if (isAutomatic) fit();
}

export function moveCamera(to: Camera): void {
  isAutomatic = false;
  camera.value = to;
}

export function holdCamera(): void {
  isAutomatic = false;
}

/** Brings a point that is out of sight to the middle. */
export function reveal(point: Point): void {
  if (!isInSight({ min: point, max: point })) moveCamera({ ...camera.value, centre: point });
}

/** Fills the view with one node and its ellipse. */
export function closeIn({ at, spread }: Belief): void {
  const reach = (axis: number) => CLOSE_REACHES * ELLIPSE_SIGMAS * Math.sqrt(Math.max(0, spread[4 * axis]));
  const [min, max] = [-1, 1].map((side) => pointOf((axis) => at[axis] + side * reach(axis)));
  moveCamera(fitted({ min, max }, panes.peek()));
}

function boxOf({ run, priors, truth }: Trial): Box | undefined {
  return extentOf(run.latestNodes, priors?.values(), truth?.values());
}

export function fit(): void {
  isAutomatic = true;
  const shown = trial.peek();
  const box = shown && boxOf(shown);
  if (!box || panes.peek().length === 0) return;
  camera.value = fitted(shown.trails ? widened(box) : box, panes.peek());
  sideShare.value = sideShareFor(box);
}

/** In steps, so that the views do not change size with every solve. */
function sideShareFor({ min, max }: Box): number {
  const [north, up] = [max[1] - min[1], max[2] - min[2]];
  const share = Math.round(10 * (up / (north + up || 1) + SIDE_SHARES.spare)) / 10;
  return Math.min(SIDE_SHARES.most, Math.max(SIDE_SHARES.least, share));
}

function widened({ min, max }: Box): Box {
  const room = (axis: number) => ROAMING_SHARE * (max[axis] - min[axis]);
  return { min: pointOf((axis) => min[axis] - room(axis)), max: pointOf((axis) => max[axis] + room(axis)) };
}

function isInSight({ min, max }: Box): boolean {
  return panes.value
    .map((pane) => new View(camera.value, pane))
    .every((view) => view.shows(min) && view.shows(max));
}

export function startFraming(): void {
  const startAfresh = () => {
    isAutomatic = true;
    fitsDue = 'first';
  };
  fitCount.subscribe(startAfresh);
  // On other axes, the user's own view would point at nothing.
  let lastSpace = space.peek();
  trial.subscribe((shown) => {
    if (!shown?.run.space || shown.run.space === lastSpace) return;
    lastSpace = shown.run.space;
    startAfresh();
    fit();
  });
  effect(() => {
    const shown = trial.value;
    if (!shown || !isAutomatic) return;
    untracked(() => {
      const { isEnded } = shown.run;
      const box = isEnded ? boxOf(shown) : undefined;
      if (box) {
        const isSmall =
          fitted(box, panes.value).pixelsPerMetre > TOO_SMALL.times * camera.value.pixelsPerMetre;
        smallResults = isSmall ? smallResults + 1 : 0;
      }
      const isBadlyFramed = box && (!isInSight(box) || smallResults > TOO_SMALL.results);
      if (fitsDue === 'first' || (fitsDue && isEnded) || isBadlyFramed) fit();
      if (fitsDue) fitsDue = isEnded ? undefined : 'last';
    });
  });
  effect(() => void (visibleBox.value = viewOf(1)?.box));
}
