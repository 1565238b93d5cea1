// The request as text, to read, change or replace.
import { signal } from '@preact/signals';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { findField, findSyntaxError } from '../scene/request-text.ts';
import { openFile, openRequest } from '../state/actions.ts';
import { problem, source, trial } from '../state/store.ts';
import { Dialog, openDialog, shownDialog } from './dialog.tsx';
import { Faults } from './faults.tsx';

const wantedPointer = signal<string>();

/** Opens the request with a field selected. */
export function showField(pointer: string): void {
  wantedPointer.value = pointer;
  openDialog('request');
}

function selectField(box: HTMLTextAreaElement, pointer: string): void {
  const { value } = box;
  const { offset, length } = findSyntaxError(value) ?? findField(value, pointer);
  // A text box does not scroll to a selection, but the height of the text before it says how far to.
  box.value = value.slice(0, offset);
  const heightPixels = box.scrollHeight;
  box.value = value;
  box.focus();
  box.setSelectionRange(offset, offset + length);
  box.scrollTop = heightPixels > box.clientHeight ? heightPixels - box.clientHeight / 2 : 0;
}

export function RequestDialog() {
  const box = useRef<HTMLTextAreaElement>(null);
  const picker = useRef<HTMLInputElement>(null);
  const own = source.value?.kind === 'request' ? source.value : undefined;
  const point = (pointer: string) => box.current && selectField(box.current, pointer);

  useLayoutEffect(() => {
    if (!box.current) return;
    box.current.value = own?.text ?? trial.peek()?.request?.text ?? '';
    box.current.setSelectionRange(0, 0);
    const pointer = wantedPointer.peek();
    wantedPointer.value = undefined;
    if (pointer !== undefined) point(pointer);
  }, [own]);

  function pick(file: File | undefined): void {
    if (!file) return;
    shownDialog.value = undefined;
    void openFile(file);
  }

  return (
    <Dialog
      title="Your request"
      isWide
      onSubmit={() => openRequest(box.current?.value ?? '', own?.name ?? 'Your request')}
    >
      <p>
        The body of <code>POST /localize</code> or <code>/localize/unlabelled</code>. Change this one, paste
        your own or drop a file: it is solved exactly as written.
      </p>
      <textarea ref={box} aria-label="Request" spellcheck={false} autocapitalize="off" autofocus />
      {own && problem.value && <Faults problem={problem.value} onPoint={point} />}
      <div class="buttons">
        <input ref={picker} type="file" hidden onChange={(event) => pick(event.currentTarget.files?.[0])} />
        <button type="button" onClick={() => picker.current?.click()}>
          Open a file…
        </button>
        <button class="primary">Solve</button>
      </div>
    </Dialog>
  );
}
