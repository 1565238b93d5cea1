// The times of scans and references, and the mistakes that people make in them.

import { type Faults, quote } from '../errors.ts';
import { splitIsoTime } from '../request/iso-time.ts';

/** A count since 1970 is above this in milliseconds, from 1985 on; in seconds, not for 15,000 years. */
const LEAST_MILLISECONDS = 5e11;
const DAY_SECONDS = 86_400;
/** A longer step than this is a wrong time, not a pause. */
export const MOST_STEP_SECONDS = 300 * DAY_SECONDS;
/** Report times must differ within the digits that a time has. */
const MOST_REPORT_MULTIPLE = 1e14;

/** In seconds, or NaN after a fault. A date with no zone is UTC. */
export function readTime(
  time: number | string,
  reportEvery: number,
  pointer: string,
  faults: Faults,
): number {
  const refuse = (detail: string) => (faults.add(pointer, detail), NaN);
  const seconds = typeof time === 'number' ? time : secondsOf(time);
  if (Number.isNaN(seconds))
    return refuse(
      `must be a number of seconds, or an ISO 8601 time such as 2026-03-01T12:00:00.25Z, not the text ${quote(String(time))}`,
    );
  if (Math.abs(seconds) > LEAST_MILLISECONDS) {
    const [unit, divisor] =
      seconds > 1e6 * LEAST_MILLISECONDS
        ? ['nano', '1e9']
        : seconds > 1e3 * LEAST_MILLISECONDS
          ? ['micro', '1e6']
          : ['milli', '1000'];
    return refuse(
      `is ${seconds}, which seems to be in ${unit}seconds; times are in seconds, so divide it by ${divisor}`,
    );
  }
  if (Math.abs(seconds) > MOST_REPORT_MULTIPLE * reportEvery)
    return refuse(
      `is too large to tell reports ${reportEvery} s apart; count from a later epoch, or raise \`reportEvery\``,
    );
  return seconds;
}

function secondsOf(given: string): number {
  const { seconds = NaN, fraction = '0' } = splitIsoTime(given) ?? {};
  // As one decimal, so that it is the same number as the time written in seconds.
  return seconds >= 0 ? Number(`${seconds}.${fraction}`) : seconds + Number(`0.${fraction}`);
}

export function describeSeconds(seconds: number): string {
  const units = [
    ['years', 365.25 * DAY_SECONDS],
    ['days', DAY_SECONDS],
    ['hours', 3600],
  ] as const;
  const [name, size] = units.find(([, length]) => seconds >= 2 * length) ?? ['s', 1];
  return `${Number((seconds / size).toPrecision(3))} ${name}`;
}

/** Refuses a time that is years from the rest. `newest` is the tracker's, or −∞; with none, most of the times are right. */
export function checkSteps(times: readonly number[], newest: number, list: string, faults: Faults): void {
  const sorted = times.toSorted((a, b) => a - b);
  const anchor = newest > -Infinity ? newest : sorted[sorted.length >> 1];
  let [first, last] = [anchor, anchor];
  for (const time of sorted) if (time > last && time - last <= MOST_STEP_SECONDS) last = time;
  for (const time of sorted.reverse()) if (time < first && first - time <= MOST_STEP_SECONDS) first = time;
  times.forEach((time, index) => {
    if (time >= first && time <= last) return;
    const step =
      time > last
        ? `jumps ahead by ${describeSeconds(time - last)}`
        : `runs backwards by ${describeSeconds(first - time)}`;
    faults.add(
      `/${list}/${index}/time`,
      `${step} from the other scans; check its clock, epoch and unit, or begin a new tracker with no \`state\``,
    );
  });
}
