import { isPlaying, lastIteration, moment, seek, step, togglePlay } from '../state/playback.ts';
import { isSolving, source, trial } from '../state/store.ts';
import { goLive, isHeld } from '../state/watching.ts';
import { IconButton } from './icons.tsx';

/** On a channel, looking into a solve also holds it on the screen. */
export function holding(action: () => void): () => void {
  return () => {
    if (source.value?.kind === 'channel' && trial.value) isHeld.value = true;
    action();
  };
}

export function Timeline() {
  const isIdle = !trial.value;
  const last = lastIteration.value;
  const iteration = Math.floor(moment.value);
  return (
    <div class="timeline" role="group" aria-label="Iterations" aria-busy={isSolving.value}>
      <IconButton
        class="quiet"
        icon="back"
        label="Step back"
        disabled={isIdle}
        onClick={holding(() => step(-1))}
      />
      <IconButton
        class="primary round"
        icon={isPlaying.value ? 'pause' : 'play'}
        label={isPlaying.value ? 'Pause' : 'Play'}
        disabled={isIdle}
        onClick={holding(togglePlay)}
      />
      <IconButton
        class="quiet"
        icon="forward"
        label="Step forward"
        disabled={isIdle}
        onClick={holding(() => step(1))}
      />
      <input
        type="range"
        aria-label="Iteration"
        max={last}
        // Whole steps for the hand and the keyboard; a smooth glide while it plays.
        step={isPlaying.value ? 'any' : 1}
        value={moment.value}
        style={{ '--share': last > 0 ? moment.value / last : 0 }}
        disabled={isIdle}
        onInput={({ currentTarget }) => holding(() => seek(Math.round(currentTarget.valueAsNumber)))()}
      />
      <span class="count">
        <span class="roomy-only">Iteration </span>
        <b>{iteration}</b> of {last}
        {isSolving.value && '…'}
      </span>
      {source.value?.kind === 'channel' && (
        <button
          type="button"
          class={isHeld.value ? 'primary' : ''}
          disabled={isIdle}
          onClick={isHeld.value ? goLive : holding(() => seek(Infinity))}
        >
          {isHeld.value ? 'Go live' : 'Hold'}
        </button>
      )}
    </div>
  );
}
