// Each channel's latest report, kept for those who poll instead of watching.

export interface ReportLimits {
  /** A report that is older than this is stale. */
  readonly reportTtlMs: number;
  readonly maxChannels: number;
  readonly maxKeptReportBytes: number;
}

/** Past either limit, the channels that have been silent longest lose theirs. */
export class LatestReports {
  private readonly limits: ReportLimits;
  /** The oldest first. */
  private readonly kept = new Map<string, { readonly json: Uint8Array; readonly staleMs: number }>();
  private bytes = 0;

  constructor(limits: ReportLimits) {
    this.limits = limits;
  }

  /** False if there could never be room for it. */
  keep(channel: string, json: Uint8Array): boolean {
    const { reportTtlMs, maxChannels, maxKeptReportBytes } = this.limits;
    this.forget(channel);
    if (json.length > maxKeptReportBytes || maxChannels === 0) return false;
    this.kept.set(channel, { json, staleMs: performance.now() + reportTtlMs });
    this.bytes += json.length;
    this.trim();
    return true;
  }

  read(channel: string): Uint8Array | undefined {
    this.trim();
    return this.kept.get(channel)?.json;
  }

  private trim(): void {
    const { maxChannels, maxKeptReportBytes } = this.limits;
    const nowMs = performance.now();
    for (const [channel, { staleMs }] of this.kept) {
      if (staleMs > nowMs && this.kept.size <= maxChannels && this.bytes <= maxKeptReportBytes) return;
      this.forget(channel);
    }
  }

  private forget(channel: string): void {
    this.bytes -= this.kept.get(channel)?.json.length ?? 0;
    this.kept.delete(channel);
  }
}
