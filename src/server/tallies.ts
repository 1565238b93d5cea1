// Series that every request adds to. prom-client checks and hashes the labels of each observation, which shows
// beside a small solve, so these count in plain arrays and take shape when scraped.

export interface Sample {
  readonly metricName: string;
  readonly labels: Readonly<Record<string, string | number>>;
  readonly value: number;
}

/** A Prometheus histogram with one label. */
export class BucketTally {
  private readonly label: string;
  private readonly bounds: readonly number[];
  /** A count for each bound, then the count beyond them all, then the sum. */
  private readonly series = new Map<string, Float64Array>();

  /** A series that is `known` from the start has a rate from its first event. */
  constructor(label: string, bounds: readonly number[], known: readonly string[] = []) {
    this.label = label;
    this.bounds = bounds;
    for (const key of known) this.open(key);
  }

  observe(key: string, value: number): void {
    const { bounds } = this;
    const counts = this.series.get(key) ?? this.open(key);
    let bucket = 0;
    while (bucket < bounds.length && value > bounds[bucket]) bucket++;
    counts[bucket]++;
    counts[bounds.length + 1] += value;
  }

  samples(name: string): Sample[] {
    return [...this.series].flatMap(([key, counts]) => {
      const labels = { [this.label]: key };
      let total = 0;
      const buckets = [...this.bounds, '+Inf'].map((le, bucket) => ({
        metricName: `${name}_bucket`,
        labels: { le, ...labels },
        value: (total += counts[bucket]),
      }));
      return [
        ...buckets,
        { metricName: `${name}_sum`, labels, value: counts[this.bounds.length + 1] },
        { metricName: `${name}_count`, labels, value: total },
      ];
    });
  }

  private open(key: string): Float64Array {
    const counts = new Float64Array(this.bounds.length + 2);
    this.series.set(key, counts);
    return counts;
  }
}

/** A Prometheus counter. A key is its labels' values, with spaces between. */
export class CountTally {
  private readonly labels: readonly string[];
  private readonly counts: Map<string, number>;

  constructor(labels: readonly string[], known: readonly string[] = []) {
    this.labels = labels;
    this.counts = new Map(known.map((key) => [key, 0]));
  }

  add(key: string, amount: number): void {
    this.counts.set(key, (this.counts.get(key) ?? 0) + amount);
  }

  samples(metricName: string): Sample[] {
    return [...this.counts].map(([key, value]) => ({
      metricName,
      labels: Object.fromEntries(key.split(' ').map((part, index) => [this.labels[index], part])),
      value,
    }));
  }
}
