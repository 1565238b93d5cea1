// Over the plot: why it is empty, or out of date.
import type { ComponentChildren } from 'preact';
import { addressOf } from '../client/http.ts';
import { connection } from '../client/socket.ts';
import { solveAgain } from '../state/solving.ts';
import { problem, remark, source, trial } from '../state/store.ts';
import { openDialog } from './dialog.tsx';
import { Faults, Prose } from './faults.tsx';
import { Icon } from './icons.tsx';
import { showField } from './request-dialog.tsx';

/** Nothing is wrong with the request itself. */
const PASSING_STATUSES = [429, 502, 503, 504];

function Alert({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <div class={`notice fault ${trial.value ? '' : 'alone'}`} role="alert">
      <h2>
        <Icon name="warning" />
        {title}
      </h2>
      {children}
    </div>
  );
}

export function Remark() {
  if (!remark.value) return null;
  return (
    <Alert title={remark.value.title}>
      <p class="faults">
        <Prose text={remark.value.detail} />
      </p>
      <button type="button" onClick={() => (remark.value = undefined)}>
        Dismiss
      </button>
    </Alert>
  );
}

export function Notice() {
  const from = source.value;
  const link = connection.value;
  if (link.state === 'locked') {
    return (
      <Alert title="This service needs a key">
        <button type="button" onClick={() => openDialog('key')}>
          Enter a key
        </button>
      </Alert>
    );
  }
  if (link.state === 'lost') {
    return (
      <Alert title="Not connected">
        <p>{link.reason} Trying again by itself.</p>
      </Alert>
    );
  }
  if (remark.value) return <Remark />;
  if (problem.value) {
    const isOwn = from?.kind === 'request';
    const { status, title, errors } = problem.value;
    return (
      <Alert title={status === 400 ? 'The request was refused' : title}>
        <Faults problem={problem.value} onPoint={isOwn ? showField : undefined} />
        {from?.kind !== 'channel' && PASSING_STATUSES.includes(status) ? (
          <button type="button" onClick={() => solveAgain('replay')}>
            Try again
          </button>
        ) : (
          isOwn && (
            <button type="button" onClick={() => showField(errors[0]?.pointer ?? '')}>
              Edit the request
            </button>
          )
        )}
      </Alert>
    );
  }
  if (from?.kind !== 'channel' || trial.value) return null;
  return (
    <div class="notice alone">
      <h2>Waiting for the first solve</h2>
      <p>Requests posted to this address appear here as they are solved:</p>
      <p>
        <code>{addressOf(`localize?${new URLSearchParams({ channel: from.name })}`).href}</code>
      </p>
      <p>A feed or a tracker on this channel opens the live map with its first report.</p>
    </div>
  );
}
