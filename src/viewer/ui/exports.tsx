// The request and the result, to take away.
import { useSignal } from '@preact/signals';
import { addressOf, apiKey } from '../client/http.ts';
import { curlCommand, resultTextOf, routeFor } from '../scene/request-text.ts';
import { source, trial } from '../state/store.ts';
import { Icon } from './icons.tsx';

const TOLD_MS = 2000;

/** Over plain HTTP a page has no `navigator.clipboard`, but may still answer a copy command of its own. */
async function copy(text: string): Promise<boolean> {
  if (isSecureContext) {
    const isWritten = await navigator.clipboard.writeText(text).then(
      () => true,
      () => false,
    );
    if (isWritten) return true;
  }
  const fill = (event: ClipboardEvent) => {
    event.clipboardData?.setData('text/plain', text);
    event.preventDefault();
  };
  document.addEventListener('copy', fill);
  const isCopied = document.execCommand('copy');
  document.removeEventListener('copy', fill);
  return isCopied;
}

function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'application/json' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function Exports() {
  const wasCopied = useSignal<boolean>();
  const from = source.value;
  const requestText = from?.kind === 'request' ? from.text : trial.value?.request?.text;
  const outcome = trial.value?.run.outcome;

  async function copyCommand(text: string): Promise<void> {
    wasCopied.value = await copy(
      curlCommand(addressOf(routeFor(text)).href, text, apiKey.value !== undefined),
    );
    setTimeout(() => (wasCopied.value = undefined), TOLD_MS);
  }

  return (
    <section>
      <h3>Take away</h3>
      <div class="row">
        {from?.kind !== 'channel' && (
          <button
            type="button"
            aria-label="Download the request"
            disabled={!requestText}
            onClick={() => requestText && download('request.json', requestText)}
          >
            <Icon name="download" />
            Request
          </button>
        )}
        <button
          type="button"
          aria-label="Download the result"
          disabled={!outcome}
          onClick={() => outcome && download('result.json', resultTextOf(outcome.frameText))}
        >
          <Icon name="download" />
          Result
        </button>
      </div>
      {from?.kind !== 'channel' && (
        <button
          type="button"
          class="full"
          aria-live="polite"
          disabled={!requestText}
          onClick={() => requestText && void copyCommand(requestText)}
        >
          <Icon name={wasCopied.value ? 'check' : 'copy'} />
          {wasCopied.value === undefined
            ? 'Copy as curl'
            : wasCopied.value
              ? 'Copied'
              : 'The browser refused to copy'}
        </button>
      )}
    </section>
  );
}
