// What works anywhere on the page: a paste, a drop and a few keys.
import { signal } from '@preact/signals';
import { SOLVES_NOTHING } from '../scene/other-text.ts';
import { drawNewNoise, openFile, openPasted } from '../state/actions.ts';
import { liveView } from '../state/live-view.ts';
import { step, togglePlay } from '../state/playback.ts';
import { remark } from '../state/store.ts';
import { shownDialog } from './dialog.tsx';
import { holding } from './timeline.tsx';

export const isFileOverhead = signal(false);

const SHORTCUTS: Readonly<Partial<Record<string, () => void>>> = {
  ' ': holding(togglePlay),
  ',': holding(() => step(-1)),
  '.': holding(() => step(1)),
  r: drawNewNoise,
};

function isWithin({ target }: Event, selector: string): boolean {
  return target instanceof Element && target.closest(selector) !== null;
}

const TYPED_INTO = 'dialog, select, input[type=number]';

export function listenForShortcuts(): void {
  addEventListener('keydown', (event) => {
    const action = liveView.value ? undefined : SHORTCUTS[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey || isWithin(event, TYPED_INTO)) return;
    // Space belongs to a control that has the focus.
    if (event.key === ' ' && isWithin(event, 'button, summary, input[type=checkbox]')) return;
    event.preventDefault();
    action();
  });
}

export function listenForRequests(): void {
  addEventListener('paste', (event) => {
    if (isWithin(event, TYPED_INTO)) return;
    const file = event.clipboardData?.files[0];
    const text = event.clipboardData?.getData('text/plain') ?? '';
    if (file) void openFile(file);
    else openPasted(text);
  });
  addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    isFileOverhead.value = true;
  });
  addEventListener('dragleave', ({ relatedTarget }) => {
    if (!relatedTarget) isFileOverhead.value = false;
  });
  addEventListener('drop', (event) => {
    const file = event.dataTransfer?.files[0];
    isFileOverhead.value = false;
    if (!file) return;
    event.preventDefault();
    shownDialog.value = undefined;
    void openFile(file);
  });
}

/** For a page that only shows a channel or tracks. Left to the browser, a dropped file would replace it. */
export function declineRequests(): void {
  addEventListener('paste', (event) => {
    if (!isWithin(event, TYPED_INTO)) remark.value = SOLVES_NOTHING;
  });
  for (const type of ['dragover', 'drop'] as const) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      if (type === 'drop') remark.value = SOLVES_NOTHING;
    });
  }
}
