import { counted } from '../display/words.ts';
import { refusals } from '../state/refusals.ts';
import { Faults } from './faults.tsx';
import { Icon, IconButton } from './icons.tsx';

export function Refusals() {
  if (!refusals.value) return null;
  const { count, latest, at } = refusals.value;
  return (
    <div class="refusals" role="group" aria-label="Refused requests">
      <div class="heading">
        <Icon name="warning" />
        <b role="status">The service refused {counted(count, 'request')}</b>
        <IconButton
          class="quiet small"
          icon="close"
          label="Dismiss"
          onClick={() => (refusals.value = undefined)}
        />
      </div>
      <p class="muted">
        The last at {at.toLocaleTimeString('en-GB')}: {latest.status} {latest.title}
      </p>
      <Faults problem={latest} />
    </div>
  );
}
