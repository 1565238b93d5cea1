// The keyboard on the plot: all that the pointer can do.
import { framedBeliefsAmong } from '../display/extent.ts';
import type { UpAxis } from '../display/geometry.ts';
import type { Node } from '../display/nodes.ts';
import { removeNode } from '../state/actions.ts';
import { liveTruth, selectedKey, selectedNode, trial } from '../state/store.ts';
import { fit, moveCamera, reveal, viewOf } from './framing.ts';
import { dragNode } from './gestures.ts';

export const ZOOM_STEP = 1.5;
const PAN_PIXELS = 48;
const NUDGE_PIXELS = 10;
const ARROWS: Readonly<Partial<Record<string, readonly [number, number]>>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export function zoom(factor: number, up: UpAxis = 1): void {
  const view = viewOf(up);
  if (view) moveCamera(view.zoomed(factor));
}

export function select(node: Node): void {
  selectedKey.value = node.key;
  const belief = framedBeliefsAmong(trial.value?.run.latestNodes ?? [])(node).at(0);
  if (belief) reveal(belief.at);
}

function selectNext(direction: 1 | -1): void {
  const nodes = trial.value?.run.latestNodes ?? [];
  const place = nodes.findIndex(({ key }) => key === selectedKey.value);
  const next = nodes.at(place < 0 ? Math.min(direction, 0) : (place + direction) % nodes.length);
  if (next) select(next);
}

function pressArrow([right, down]: readonly [number, number], isShifted: boolean, up: UpAxis): void {
  const view = viewOf(up);
  const node = selectedNode.value;
  const from = node && liveTruth.value?.get(node.key);
  if (!view) return;
  if (!isShifted || !from) return moveCamera(view.panned(-right * PAN_PIXELS, -down * PAN_PIXELS));
  dragNode(view, node, from, right * NUDGE_PIXELS, down * NUDGE_PIXELS);
}

export function pressKey(event: KeyboardEvent, up: UpAxis): void {
  const { key } = event;
  const arrow = ARROWS[key];
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (arrow) pressArrow(arrow, event.shiftKey, up);
  else if (key === '+' || key === '=') zoom(ZOOM_STEP, up);
  else if (key === '-') zoom(1 / ZOOM_STEP, up);
  else if (key === 'f') fit();
  else if (key === 'n' || key === 'p') selectNext(key === 'n' ? 1 : -1);
  else if (key === 'Escape') selectedKey.value = undefined;
  else if ((key === 'Delete' || key === 'Backspace') && selectedNode.value) removeNode(selectedNode.value);
  else return;
  event.preventDefault();
}
