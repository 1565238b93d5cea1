// Where the camera points. It keeps the whole scene in sight until the user takes it over.
import { effect, signal, untracked } from '@preact/signals';
import { type Box, type Point, pointOf, type UpAxis } from '../display/geometry.ts';
import { visibleBox } from '../state/bound-map.ts';
import { fitCount, trial } from '../state/store.ts';
import { type Camera, fitted, type Pane, View } from './camera.ts';
import { extentOf } from './picture.ts';

/** Moving targets get this much more room, as a share of the scene, so that the view seldom jumps. */
const ROAMING_SHARE = 0.06;

/** A wild fix zooms the view out. It comes back once the scene has been this much too small for so many results. */
const TOO_SMALL = { times: 2, results: 25 };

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

export function fit(): void {
  isAutomatic = true;
  const shown = trial.peek();
  const box = shown && extentOf(shown);
  if (box && panes.peek().length > 0) camera.value = fitted(shown.trails ? widened(box) : box, panes.peek());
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
  fitCount.subscribe(() => {
    isAutomatic = true;
    fitsDue = 'first';
  });
  effect(() => {
    const shown = trial.value;
    if (!shown || !isAutomatic) return;
    untracked(() => {
      const { isEnded } = shown.run;
      const box = isEnded ? extentOf(shown) : undefined;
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
