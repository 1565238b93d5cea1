import { quote } from '../../api/errors.ts';

const MOST_IDS_TOLD = 10;

/** A result's warning as a line, for the formats that have no place for it. */
export function describeWarning({
  code,
  message,
  ids,
}: {
  code: string;
  message: string;
  ids: readonly string[];
}): string {
  const more = ids.length > MOST_IDS_TOLD ? ` and ${ids.length - MOST_IDS_TOLD} more` : '';
  const concerned = ids.length > 0 ? ` (${ids.slice(0, MOST_IDS_TOLD).map(quote).join(', ')}${more})` : '';
  return `warning: ${code}${concerned}: ${message}`;
}
