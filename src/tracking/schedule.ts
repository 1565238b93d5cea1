// Puts scans, references and reports in order of time. Only what is earlier than the horizon, which is `maxDelay`
// behind the newest scan, is released; so the order is the same however a run is cut into deliveries.
import { inRangeOrder, type Reference, type Scan } from './model/network.ts';
import { Tally } from './tally.ts';

/** In a silence with no track left, more empty reports than this are left out. */
const MOST_EMPTY_REPORTS = 3600;
/** A scan that is ahead by this share of `coastSeconds` could end every track, so it waits until others bear it out. */
const LEAP_COASTS = 0.8;
/** It is borne out by this many scans in a row, if most links sent them; and by this many more than there are links in any case. */
const [CONFIRMING_SCANS, MOST_DOUBTED_SCANS] = [3, 20];

export interface Timing {
  readonly reportEvery: number;
  readonly maxDelay: number;
  readonly coastSeconds: number;
  readonly linkCount: number;
}

export type Event =
  | { readonly type: 'scan'; readonly scan: Scan }
  | { readonly type: 'reference'; readonly reference: Reference }
  | { readonly type: 'report'; readonly time: number };

const byTime = (a: { time: number }, b: { time: number }) => a.time - b.time;
export const inScanOrder = (a: Scan, b: Scan): number => a.time - b.time || a.link - b.link;

/** A detection that was sent twice counts once. */
function joined(parts: readonly Scan[]): Scan {
  const distinct = new Map(
    parts.flatMap(({ detections }) => detections).map((own) => [JSON.stringify(own), own]),
  );
  return { ...parts[0], detections: [...distinct.values()].sort(inRangeOrder) };
}

export class Schedule {
  /** The next to be released is last. */
  scans: Scan[] = [];
  references: Reference[] = [];
  /** Far ahead of the rest, and not yet borne out. */
  doubted: Scan[] = [];
  newest = -Infinity;
  horizon = -Infinity;
  releasedUntil = -Infinity;
  reportedUntil = -Infinity;
  /** Those dropped for being behind the horizon or far ahead, and those that ended a long silence. */
  readonly late = new Tally();
  readonly ahead = new Tally();
  readonly resumed = new Tally();

  private reportTime = -Infinity;

  constructor(private readonly timing: Timing) {}

  /** `scans` are in order. If they are a whole run, nothing else can come to refute a leap. */
  add(scans: readonly Scan[], references: readonly Reference[], isWholeRun: boolean): void {
    const queue = this.scans.reverse();
    for (const scan of scans) {
      if (this.refutesStart(scan)) this.startAgain(scan, queue);
      if (scan.time < this.horizon) this.late.add(scan.link, this.newest - scan.time, this.newest);
      else if (this.newest > -Infinity && scan.time - this.newest > this.leapSeconds) this.doubt(scan, queue);
      else {
        for (const { link, time } of this.doubted.splice(0))
          this.ahead.add(link, time - this.newest, this.newest);
        this.accept(scan, queue);
      }
    }
    if (isWholeRun) this.acceptDoubted(queue);
    this.scans = queue.sort(inScanOrder).reverse();
    if (references.length > 0)
      this.references = this.references.reverse().concat(references).sort(byTime).reverse();
    this.horizon = Math.max(this.horizon, this.newest - this.timing.maxDelay);
  }

  /** At most this many reports would fall due if these scans, in order, were added. */
  mostReports(scans: readonly Scan[]): number {
    const { reportEvery, coastSeconds } = this.timing;
    let [count, last] = [0, this.newest];
    for (const { time } of scans) {
      if (last > -Infinity && time > last)
        count += Math.min((time - last) / reportEvery, coastSeconds / reportEvery + MOST_EMPTY_REPORTS);
      last = Math.max(last, time);
    }
    return count;
  }

  /** The next thing to do, if it is due. */
  next(): Event | undefined {
    const scan = this.scans.at(-1);
    if (!scan) return undefined;
    // A report time holds until it is reported, or until a silence may have passed it by.
    if (!(this.reportTime > this.reportedUntil && this.reportTime >= scan.time))
      this.reportTime = this.nextReportTime(scan.time);
    const { reportTime } = this;
    const reference = this.references.at(-1);
    if (reference && reference.time < Math.min(scan.time, this.horizon) && reference.time <= reportTime) {
      this.references.pop();
      return { type: 'reference', reference };
    }
    if (reportTime < Math.min(scan.time, this.horizon))
      return { type: 'report', time: (this.reportedUntil = reportTime) };
    return scan.time < this.horizon ? this.release() : undefined;
  }

  /** Gives out the next scan, due or not. All that one link sent for one time is one scan. */
  release(): Extract<Event, { type: 'scan' }> | undefined {
    const { scans } = this;
    const first = scans.pop();
    if (!first) return undefined;
    const parts = [first];
    while (scans.length > 0 && inScanOrder(scans[scans.length - 1], first) === 0) parts.push(scans.pop()!);
    const scan = parts.length > 1 ? joined(parts) : first;
    const silence = scan.time - this.releasedUntil;
    if (this.releasedUntil > -Infinity && silence > this.timing.coastSeconds)
      this.resumed.add(scan.link, silence, this.newest);
    this.releasedUntil = scan.time;
    return { type: 'scan', scan };
  }

  private get leapSeconds(): number {
    return LEAP_COASTS * this.timing.coastSeconds;
  }

  /** The very first time has nothing before it to be doubted by, so it is judged by the scans that follow. */
  private refutesStart({ time }: Scan): boolean {
    return (
      this.releasedUntil === -Infinity &&
      this.newest - time > this.leapSeconds &&
      time < this.horizon &&
      this.late.total + 1 >= CONFIRMING_SCANS
    );
  }

  private startAgain({ time }: Scan, queue: Scan[]): void {
    for (const dropped of queue.splice(0)) this.ahead.add(dropped.link, dropped.time - time, time);
    this.newest = this.horizon = this.reportTime = -Infinity;
  }

  private accept(scan: Scan, queue: Scan[]): void {
    queue.push(scan);
    this.newest = Math.max(this.newest, scan.time);
  }

  private doubt(scan: Scan, queue: Scan[]): void {
    const { doubted } = this;
    doubted.push(scan);
    const { linkCount } = this.timing;
    const isShared = new Set(doubted.map(({ link }) => link)).size > linkCount / 2;
    if (doubted.length >= (isShared ? CONFIRMING_SCANS : MOST_DOUBTED_SCANS + linkCount))
      this.acceptDoubted(queue);
  }

  private acceptDoubted(queue: Scan[]): void {
    for (const scan of this.doubted.splice(0)) this.accept(scan, queue);
  }

  /** The first multiple of `reportEvery` that has had no report, and that no released scan is later than. */
  private nextReportTime(nextScanTime: number): number {
    const { reportEvery, coastSeconds } = this.timing;
    // Rounded, so that three times 0.1 is 0.3.
    const timeOf = (multiple: number) => Number((multiple * reportEvery).toPrecision(15)) + 0;
    const firstFrom = (time: number) => {
      let multiple = Math.floor(time / reportEvery);
      while (timeOf(multiple) < time || timeOf(multiple) <= this.reportedUntil) multiple++;
      return timeOf(multiple);
    };
    if (this.releasedUntil === -Infinity) return firstFrom(nextScanTime);
    const time = firstFrom(Math.max(this.releasedUntil, this.reportedUntil));
    const isEmpty = time - this.releasedUntil > coastSeconds + reportEvery;
    return isEmpty && nextScanTime - time > MOST_EMPTY_REPORTS * reportEvery ? firstFrom(nextScanTime) : time;
  }
}
