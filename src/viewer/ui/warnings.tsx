import type { Warning } from '../../api/schemas/result.ts';
import type { Run } from '../display/run.ts';
import { listed, warningAdvice, warningTitle } from '../display/words.ts';
import { rivalEngine, type Trial } from '../state/store.ts';
import { Faults, Prose } from './faults.tsx';
import { Icon } from './icons.tsx';

/** A warning has the result's ids, and the viewer may know those targets by the names of the true ones. */
function shownIds({ ids }: Warning, of: Run | undefined): string[] {
  const names = new Map(of?.latestNodes.map(({ id, finding }) => [finding?.resultId, id]));
  return ids.map((id) => names.get(id) ?? id);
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
            ids={shownIds(warning, isShared(warning) ? run : rival)}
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
