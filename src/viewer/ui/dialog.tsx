import { signal } from '@preact/signals';
import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { IconButton } from './icons.tsx';

export type DialogName = 'request' | 'channel' | 'key' | 'help';

export const shownDialog = signal<DialogName>();

export function openDialog(name: DialogName): void {
  shownDialog.value = name;
}

interface DialogProps {
  title: string;
  isWide?: boolean;
  onSubmit?: (fields: FormData) => void;
  children: ComponentChildren;
}

/** The browser's own modal, which holds the focus, closes on Escape and gives the focus back. */
export function Dialog({ title, isWide, onSubmit, children }: DialogProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  const close = () => (shownDialog.value = undefined);
  return (
    <dialog ref={dialog} class={isWide ? 'wide' : ''} aria-label={title} onCancel={close}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          close();
          onSubmit?.(new FormData(event.currentTarget));
        }}
      >
        <div class="heading">
          <h2>{title}</h2>
          <IconButton class="quiet" icon="close" label="Close" onClick={close} />
        </div>
        {children}
      </form>
    </dialog>
  );
}
