/** Scans of one fault. */
export class Tally {
  /** Ever, and since they were last forgotten. */
  total = 0;
  count = 0;
  worstSeconds = 0;
  /** The newest time when one last came. */
  seenAt = -Infinity;
  readonly links = new Set<number>();

  add(link: number, seconds: number, newest: number): void {
    this.total++;
    this.count++;
    this.worstSeconds = Math.max(this.worstSeconds, seconds);
    this.seenAt = newest;
    this.links.add(link);
  }

  forgetIfBefore(time: number): void {
    if (this.seenAt >= time) return;
    this.count = this.worstSeconds = 0;
    this.links.clear();
  }
}
