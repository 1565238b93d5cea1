import type { ProblemDetails } from '../../api/schemas/problem.ts';

/** The service marks the names of fields and commands with backticks. */
export function Prose({ text }: { text: string }) {
  return (
    <>
      {text.split(/`([\w./ -]+)`/).map((part, index) => (index % 2 ? <code key={index}>{part}</code> : part))}
    </>
  );
}

interface FaultsProps {
  problem: ProblemDetails;
  /** Shows a field in the request's text, where there is one. */
  onPoint?: (pointer: string) => void;
}

export function Faults({ problem: { detail, errors }, onPoint }: FaultsProps) {
  if (errors.length === 0) {
    return (
      <p class="faults">
        <Prose text={detail} />
      </p>
    );
  }
  return (
    <ul class="faults">
      {errors.map(({ pointer, detail }, index) => (
        <li key={index}>
          {!pointer ? (
            'The request'
          ) : onPoint ? (
            <button type="button" class="link" onClick={() => onPoint(pointer)}>
              {pointer}
            </button>
          ) : (
            <code>{pointer}</code>
          )}{' '}
          <Prose text={detail} />
        </li>
      ))}
    </ul>
  );
}
