import type { Warning } from '../../api/schemas/result.ts';
import { shortened, warningAdvice, warningTitle } from '../display/words.ts';
import { rivalEngine, type Trial } from '../state/store.ts';
import { Faults, Prose } from './faults.tsx';
import { Icon } from './icons.tsx';

const MAX_NAMED_IDS = 6;
const MAX_ID_LENGTH = 32;

function listed(ids: readonly string[]): string {
  const named = ids.slice(0, MAX_NAMED_IDS).map((id) => shortened(id, MAX_ID_LENGTH));
  return named.join(', ') + (ids.length > named.length ? ` and ${ids.length - named.length} more` : '');
}

export function Warnings({ trial: { run, rival } }: { trial: Trial }) {
  const warnings = run.outcome?.result.warnings ?? [];
  const isShared = ({ code }: Warning) => warnings.some((other) => other.code === code);
  const all = [...warnings, ...(rival?.outcome?.result.warnings.filter((other) => !isShared(other)) ?? [])];
  if (all.length === 0 && !rival?.problem) return null;
  return (
    <div class="warnings" role="group" aria-label="Warnings">
      {rival?.problem && (
        <details open>
          <Title text={`No comparison with ${rivalEngine.value}`} />
          <Faults problem={rival.problem} />
        </details>
      )}
      {/* Several at full length would push the table out of sight. */}
      {all.map((warning) => (
        <details key={warning.code} open={all.length === 1}>
          <Title
            text={warningTitle(warning.code) + (isShared(warning) ? '' : ` (${rivalEngine.value})`)}
            ids={warning.ids}
          />
          <p>
            <Prose text={warningAdvice(warning.code) ?? warning.message} />
          </p>
        </details>
      ))}
    </div>
  );
}

function Title({ text, ids = [] }: { text: string; ids?: readonly string[] }) {
  return (
    <summary>
      <Icon name="warning" />
      <span>
        <b>{text}</b> <bdi>{listed(ids)}</bdi>
      </span>
      <Icon name="right" />
    </summary>
  );
}
