// What to say of a text that the page cannot solve: what it seems to be, and what does read it.
import { fieldsOf, isTracking } from './request-text.ts';

export interface Advice {
  readonly title: string;
  readonly detail: string;
}

const SAMPLED_LENGTH = 2000;

const TABLE: Advice = {
  title: 'This page reads JSON, not tables',
  detail:
    'The command reads CSV: `echofix solve --sensors FILE --measurements FILE`, or `echofix track` for timed scans.',
};

const TRACKING: Advice = {
  title: 'This is a tracking request',
  detail:
    'This page solves one instant. Send scans to `POST /track`, as “Copy as curl” does, or run `echofix track FILE`. To see tracks on a map, stream the scans to `/ws/track` with a `channel`, and watch that channel.',
};

export const NO_REQUEST: Advice = {
  title: 'That is not a request',
  detail: 'Paste the JSON body of `POST /localize`. “Your request” shows one to start from.',
};

export const SOLVES_NOTHING: Advice = {
  title: 'This page takes no request',
  detail: 'To solve one of your own, click “echofix” above, and paste or drop it there.',
};

/** Its first two lines have as many commas, semicolons or tabs, as a file or a spreadsheet gives. */
function isTable(text: string): boolean {
  if (/^\s*[{[]/.test(text)) return false;
  const lines = text.slice(0, SAMPLED_LENGTH).split('\n');
  return [',', ';', '\t'].some((separator) => {
    const [first, second] = lines
      .filter((line) => line.trim() && !line.startsWith('#'))
      .map((line) => line.split(separator).length);
    return first > 1 && first === second;
  });
}

/** None for a text that may be a request for the page, however faulty. */
export function adviceOn(text: string): Advice | undefined {
  if (isTable(text)) return TABLE;
  return isTracking(fieldsOf(text)) ? TRACKING : undefined;
}
