// A refusal points into the request. Whoever wrote tables and flags needs it to point at those.
import { ProblemError } from '../../api/errors.ts';
import type { FieldError } from '../../api/schemas/problem.ts';
import { CommandError, EXIT_FAILED, EXIT_USAGE } from '../exit.ts';
import type { ListName } from '../tables/lists.ts';
import { nameRow } from '../tables/sheet.ts';
import type { Draft } from './draft.ts';

const SAVED_FILE_FLAGS = ['--calibration', '--state'];
const ITEM_POINTERS =
  /\/(receivers|transmitters|targets|measurements|scans|references|detection\/links)\/(\d+)(?:\/\w+)*/g;
/** One cause often spoils every row, and a few of them say as much as all. */
const MOST_ROWS_PER_CAUSE = 3;

/** The same refusal in the terms of the command line. Any other error is returned as it is. */
export function blame(error: unknown, draft: Draft): unknown {
  if (!(error instanceof ProblemError) || error.problem.status !== 400) return error;
  const { errors } = error.problem;
  const found = errors.map((fault) => trace(fault, draft));
  if (found.every((fault) => fault === undefined)) return error;

  const lines = new Set<string>();
  const counts = new Map<string, number>();
  for (const [index, { pointer, detail }] of errors.entries()) {
    counts.set(detail, (counts.get(detail) ?? 0) + 1);
    const line = found[index]?.line ?? `${pointer} ${detail}`;
    if ((counts.get(detail) ?? 0) <= MOST_ROWS_PER_CAUSE) lines.add(line.endsWith('?') ? line : `${line}.`);
  }
  return new CommandError(found.every((fault) => fault?.isUsage) ? EXIT_USAGE : EXIT_FAILED, ...lines);
}

function trace(
  { pointer, detail }: FieldError,
  draft: Draft,
): { line: string; isUsage: boolean } | undefined {
  const steps = pointer.split('/');
  const words = reword(detail, draft);
  for (let depth = steps.length; depth > 1; depth--) {
    const flag = draft.flagAt.get(steps.slice(0, depth).join('/'));
    // These are a file's content, and no slip of the command line.
    if (flag && SAVED_FILE_FLAGS.includes(flag))
      return { line: `${flag}: ${pointer} ${words}`, isUsage: false };
    const part = steps.slice(depth).filter((step) => !/^\d+$/.test(step));
    if (flag) return { line: [flag, ...part, words].join(' '), isUsage: true };
  }
  const item = findItem(pointer, draft);
  if (!item) return undefined;
  const { place, isCell, field = item.path.at(0) } = item.list.locate(item.index, item.path);
  return { line: `${place}: ${isCell || !field ? '' : `${field} `}${words}`, isUsage: false };
}

/** The item of a table that a pointer leads into. */
function findItem(pointer: string, { lists }: Draft) {
  const [, name, step, ...path] = pointer.replace(/^\/detection(?=\/links)/, '').split('/');
  const list = Object.hasOwn(lists, name) ? lists[name as ListName] : undefined;
  const index = Number(step);
  return list?.rows[index] ? { list, index, path } : undefined;
}

function reword(detail: string, draft: Draft): string {
  const words = detail
    .replace(
      "is required, or else `toaSigma` or the request's `rangeSigma`",
      'is required; state it, or give --range-sigma METRES',
    )
    .replace("the request's `rangeSigma`", '--range-sigma')
    .replace("the request's `rangeRateSigma`, in m/s", 'give --range-rate-sigma M/S or --doppler-sigma HZ')
    .replace(
      '`frequency`, in `detection.links`; or send `rangeRate`',
      'frequency; give --frequency HZ, or state it in --links',
    )
    .replace('`detection.links` does not list', (text) =>
      draft.lists.links ? '--links does not list' : text,
    )
    .replace('`emission: "unknown"`', (text) => (draft.lists.measurements ? '--emission unknown' : text))
    .replace('raise `reportEvery`', 'raise --report-every')
    .replace('set `rangeKind` to `direct`', 'give --range-kind direct')
    .replace(/(?:the request's )?`defaultAlt`/, '--default-alt')
    .replace(ITEM_POINTERS, (pointer) => {
      const item = findItem(pointer, draft);
      return item ? nameRow(item.list.rows[item.index]) : pointer;
    });
  return detail.startsWith('repeats')
    ? `${words}; if the file holds several layouts, pick one with --where`
    : words;
}
