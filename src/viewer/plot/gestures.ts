// The pointer on the plot: a click selects, a drag moves a node or the view, a wheel or a pinch zooms.
import { signal } from '@preact/signals';
import type { Point, UpAxis } from '../display/geometry.ts';
import { beliefsOf, type Node } from '../display/nodes.ts';
import { moveNode } from '../state/actions.ts';
import { liveTruth, scene, selectedKey } from '../state/store.ts';
import type { View } from './camera.ts';
import { holdCamera, moveCamera, viewOf } from './framing.ts';
import { picture } from './picture.ts';

const REACH_PIXELS = { mouse: 13, touch: 22 };
const CLICK_PIXELS = 4;
const ZOOM_PER_WHEEL_PIXEL = 0.0018;
const WHEEL_LINE_PIXELS = 30;

interface Spot {
  readonly x: number;
  readonly y: number;
}

/** Where the mouse rests, and on what. */
export const hover = signal<Spot & { up: UpAxis; node: Node | undefined }>();

function nodeNear(view: View, { x, y }: Spot, pointerType: string): Node | undefined {
  const { nodes = [], truth, layers } = picture.value ?? {};
  let nearest: Node | undefined;
  let leastPixels = pointerType === 'touch' ? REACH_PIXELS.touch : REACH_PIXELS.mouse;
  for (const node of nodes) {
    const real = layers?.truth ? truth?.get(node.key) : undefined;
    for (const at of [...beliefsOf(node).map((belief) => belief.at), ...(real ? [real] : [])]) {
      const pixels = Math.hypot(view.x(at) - x, view.y(at) - y);
      if (pixels < leastPixels) [nearest, leastPixels] = [node, pixels];
    }
  }
  return nearest;
}

/** By so many pixels right and down, to round numbers within a pixel, which read well in a request. */
export function dragNode(view: View, node: Node, from: Point, right: number, down: number): void {
  const to = view.shifted(from, right, down);
  if (scene.value) moveNode(node, scene.value.space.dragged(from, to, view.up, 1 / view.pixelsPerMetre));
}

export function listenForGestures(canvas: HTMLCanvasElement, up: UpAxis): void {
  const pointers = new Map<number, Spot>();
  let press: { began: Spot; node: Node | undefined; from: Point | undefined; hasMoved: boolean } | undefined;
  const spotOf = ({ clientX, clientY }: MouseEvent): Spot => {
    const { left, top } = canvas.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };

  canvas.onpointerdown = (event) => {
    const view = viewOf(up);
    if (!view || event.button !== 0) return;
    const began = spotOf(event);
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, began);
    const node = nodeNear(view, began, event.pointerType);
    const from = node && liveTruth.value?.get(node.key);
    press = pointers.size === 1 ? { began, node, from, hasMoved: false } : undefined;
  };

  canvas.onpointermove = (event) => {
    const view = viewOf(up);
    if (!view) return;
    const spot = spotOf(event);
    const last = pointers.get(event.pointerId);
    hover.value = last ? undefined : { ...spot, up, node: nodeNear(view, spot, event.pointerType) };
    if (!last) return;
    if (press) {
      const [right, down] = [spot.x - press.began.x, spot.y - press.began.y];
      press.hasMoved ||= Math.hypot(right, down) > CLICK_PIXELS;
      if (!press.hasMoved) return;
      if (press.node && press.from) {
        holdCamera();
        selectedKey.value = press.node.key;
        return dragNode(view, press.node, press.from, right, down);
      }
    }
    pointers.set(event.pointerId, spot);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    const spanTo = ({ x, y }: Spot, to: Spot) => Math.max(1, Math.hypot(x - to.x, y - to.y));
    moveCamera(
      other
        ? view.zoomed(spanTo(spot, other) / spanTo(last, other), other.x, other.y)
        : view.panned(spot.x - last.x, spot.y - last.y),
    );
  };

  canvas.onpointerup = canvas.onpointercancel = (event) => {
    if (press && !press.hasMoved && event.type === 'pointerup') selectedKey.value = press.node?.key;
    pointers.delete(event.pointerId);
    press = undefined;
  };
  canvas.onpointerleave = () => (hover.value = undefined);

  const onWheel = (event: WheelEvent): void => {
    event.preventDefault();
    const { x, y } = spotOf(event);
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE_PIXELS);
    // A pinch on a touchpad arrives as small turns of the wheel with Ctrl held.
    const factor = Math.exp(-pixels * ZOOM_PER_WHEEL_PIXEL * (event.ctrlKey ? 4 : 1));
    const view = viewOf(up);
    if (view) moveCamera(view.zoomed(factor, x, y));
  };
  canvas.addEventListener('wheel', onWheel, { passive: false });
}
