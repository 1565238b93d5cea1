// What the operator is told of the reports: a summary now and then, and each warning once.
import type { LinkResult } from '../../api/schemas/track-result.ts';
import type { Tell } from '../exit.ts';
import { describeWarning } from '../output/warnings.ts';
import { median } from '../median.ts';
import type { Source } from './source.ts';
import type { LiveReport } from './uplink.ts';

const SUMMARY_EVERY_SECONDS = 10;
/** A warning is told once it has held this long, so that receivers which start one by one raise none. */
const LASTING_SECONDS = 3;
/** One that has been gone this long is over, and would be told again. */
const OVER_SECONDS = 60;

const count = (number: number, noun: string) => `${number} ${noun}${number === 1 ? '' : 's'}`;
const signed = (value: number, digits: number) =>
  value.toLocaleString('en', {
    signDisplay: 'exceptZero',
    maximumFractionDigits: digits,
    useGrouping: false,
  });

export class StatusLines {
  private readonly warnings = new Map<
    string,
    { code: string; since: number; until: number; isTold: boolean }
  >();
  private latest: LiveReport | undefined;
  private errorsMetres: number[] = [];
  private summarisedAt: number | undefined;

  constructor(private readonly tell: Tell) {}

  noteReport(report: LiveReport): void {
    const { time, warnings, details } = (this.latest = report);
    for (const { error } of details?.references ?? []) if (error !== null) this.errorsMetres.push(error);
    for (const warning of warnings) {
      const key = JSON.stringify([warning.code, warning.ids]);
      const known = this.warnings.get(key) ?? { code: warning.code, since: time, until: time, isTold: false };
      this.warnings.set(key, known);
      known.until = time;
      if (known.isTold || time - known.since < LASTING_SECONDS) continue;
      known.isTold = true;
      this.tell(describeWarning(warning));
    }
    for (const [key, { code, until, isTold }] of this.warnings) {
      if (time - until <= (isTold ? OVER_SECONDS : 0)) continue;
      this.warnings.delete(key);
      if (isTold && !warnings.some((warning) => warning.code === code))
        this.tell(`the warning ${code} is over.`);
    }
  }

  summariseIfDue(now: number, radars: readonly Source[]): void {
    if (Math.abs(now - (this.summarisedAt ??= now)) < SUMMARY_EVERY_SECONDS) return;
    const sending = `${radars.filter(({ isSending }) => isSending).length} of ${count(radars.length, 'receiver')} sending`;
    const parts = this.latest ? describeReport(this.latest, this.errorsMetres) : ['no reports'];
    this.tell(`${[sending, ...parts].join('; ')}.`);
    const residuals = this.latest?.links.flatMap(describeResidual) ?? [];
    if (residuals.length > 0) this.tell(`residuals against ADS-B: ${residuals.join(', ')}.`);
    [this.summarisedAt, this.latest, this.errorsMetres] = [now, undefined, []];
  }
}

function describeReport({ tracks, warnings, details }: LiveReport, errorsMetres: number[]): string[] {
  const isShort = tracks.length === 0 && warnings.some(({ code }) => code === 'too_few_links');
  const parts = [isShort ? 'no tracks, as there are too few links' : count(tracks.length, 'track')];
  const references = details?.references ?? [];
  if (references.length > 0) {
    const matched = references.filter(({ track }) => track !== null).length;
    const error = median(errorsMetres);
    const apart = error === undefined ? '' : `, median error ${Math.round(error)} m`;
    parts.push(`${matched} of ${references.length} ADS-B aircraft tracked${apart}`);
  }
  return parts;
}

function describeResidual({ receiver, transmitter, residual }: LinkResult): string[] {
  if (!residual) return [];
  const rate = residual.rangeRate === null ? '' : ` ${signed(residual.rangeRate, 1)} m/s`;
  return [`${receiver}/${transmitter} ${signed(residual.range, 0)} m${rate}`];
}
