// The cluster's estimate. Now and then the sure tracks' open segments and the cluster are solved together, from the
// prior and the closed segments, so that an early error is not locked in. Each detection is in one segment, and counts once.
import { addScaled, dot, multiply, subtractOuter } from '../../math/arrays.ts';
import { adoptCluster, covarianceOf } from '../filter/filter.ts';
import { type Information, noInformation } from '../model/cluster.ts';
import { EXISTENCE, SMOOTHING } from '../model/thresholds.ts';
import type { Context } from '../tracks/context.ts';
import { existenceOf, type Hypothesis } from '../tracks/track.ts';
import { HeightMap } from './height-map.ts';
import { linksOf, REFERENCE_LINK, secondsOf } from './looks.ts';
import { Segment } from './segment.ts';

interface Stretch {
  readonly segment: Segment;
  readonly isComplete: boolean;
  readonly hasReference: boolean;
}

export class Calibrator {
  /** Of the segments that have closed, and of those and the open ones together. */
  closed: Information;
  all: Information;
  /** The time of the first solve, and the earliest time of the next. */
  beganAt = Infinity;
  dueAt = -Infinity;
  private readonly segmentSeconds: number;

  constructor(private readonly context: Context) {
    this.closed = noInformation(context.cluster.size);
    this.all = noInformation(context.cluster.size);
    this.segmentSeconds = SMOOTHING.segmentManoeuvres * context.network.motion.manoeuvreSeconds;
  }

  refineIfDue(): void {
    const { cluster, time, tracks, network } = this.context;
    if (cluster.size === 0 || time < this.dueAt) return;
    const stretches = this.chooseStretches();
    if (stretches.length > 0) {
      this.beganAt = Math.min(this.beganAt, time);
      const meanBefore = cluster.mean;
      this.solve(stretches);
      for (const { hypotheses } of tracks)
        for (const { filter } of hypotheses) adoptCluster(filter, cluster, meanBefore);
    }
    for (const { hypotheses } of tracks)
      for (const hypothesis of hypotheses)
        if (secondsOf(hypothesis.looks) >= this.segmentSeconds) hypothesis.looks = [];
    const shortest = (SMOOTHING.knotManoeuvres * network.motion.manoeuvreSeconds) / 2;
    this.dueAt =
      time +
      Math.max(shortest, Math.min(this.segmentSeconds / 2, SMOOTHING.waitShare * (time - this.beganAt)));
  }

  private chooseStretches(): Stretch[] {
    const { tracks, volume } = this.context;
    const usable = tracks.flatMap((track) => {
      const [hypothesis, ...rivals] = track.hypotheses;
      if (existenceOf(track) <= EXISTENCE.sure || rivals.length > 0) return [];
      const links = linksOf(hypothesis.looks);
      const hasReference = links.has(REFERENCE_LINK);
      const heights = this.heightMapOf(hypothesis);
      const isTelling =
        hasReference ||
        (links.size > volume.linksNeeded && heights.nonlinearity < SMOOTHING.mostNonlinearity);
      return isTelling ? [{ hypothesis, hasReference, heights }] : [];
    });
    return usable
      .sort(
        (a, b) => +b.hasReference - +a.hasReference || b.hypothesis.looks.length - a.hypothesis.looks.length,
      )
      .slice(0, SMOOTHING.mostOpenSegments)
      .map(({ hypothesis: { looks }, hasReference, heights }) => ({
        segment: new Segment(this.context, looks, heights),
        hasReference,
        isComplete: secondsOf(looks) >= this.segmentSeconds,
      }));
  }

  private heightMapOf({ filter }: Hypothesis): HeightMap {
    const variance = covarianceOf(filter, 2, 2, filter.clusterCovariance);
    const curvature = this.context.vertical?.heightOf(filter, variance).curvature ?? 0;
    return new HeightMap(filter.anchorZ, curvature, Math.sqrt(variance));
  }

  private solve(chosen: Stretch[]): void {
    const { cluster } = this.context;
    let stretches = chosen;
    let messages: Information[] = [];
    for (let iteration = 0; iteration < SMOOTHING.iterations; iteration++) {
      const isLast = iteration === SMOOTHING.iterations - 1;
      stretches = stretches.filter(
        ({ segment }) => segment.linearise() && (!isLast || segment.misfit < SMOOTHING.mostMisfit),
      );
      messages = stretches.map((stretch) => this.messageOf(stretch));
      this.all = sumOf([this.closed, ...messages], cluster.size);
      const before = cluster.mean;
      cluster.condition(this.all);
      const change = cluster.mean.map((value, column) => value - before[column]);
      if (!isLast) for (const { segment } of stretches) segment.follow(change);
    }
    const closing = messages.filter((_, index) => stretches[index].isComplete);
    const kept = (1 - 1 / SMOOTHING.memorySegments) ** closing.length;
    const { matrix, vector } = this.closed;
    this.closed = sumOf(
      [
        { matrix: matrix.map((value) => kept * value), vector: vector.map((value) => kept * value) },
        ...closing,
      ],
      cluster.size,
    );
  }

  /** A segment's information about the prior's mean, weakened if it fits worse than its noise says. */
  private messageOf({ segment, hasReference }: Stretch): Information {
    const { cluster } = this.context;
    const { information, misfit } = segment;
    if (!hasReference) this.forgetCommonClock(information);
    const scale = 1 / Math.max(1, misfit);
    return {
      matrix: information.matrix.map((value) => scale * value),
      vector: information.vector.map(
        (value, row) =>
          scale * (value + dot(information.matrix, row * cluster.size, cluster.mean, 0, cluster.size)),
      ),
    };
  }

  /** If every clock were later by the same time, so would the path be. The spline's knots hide that, so it is taken out. */
  private forgetCommonClock({ matrix, vector }: Information): void {
    const { links } = this.context.network;
    if (links.some(({ clockColumn }) => clockColumn < 0)) return;
    const together = new Float64Array(vector.length);
    for (const { clockColumn } of links) together[clockColumn] = 1;
    const along = new Float64Array(vector.length);
    multiply(matrix, together, along);
    const precision = dot(together, 0, along, 0, along.length);
    if (!(precision > 0)) return;
    addScaled(-dot(together, 0, vector, 0, vector.length) / precision, along, 0, vector, 0, vector.length);
    subtractOuter(matrix, along, 1 / precision);
  }
}

function sumOf(parts: readonly Information[], size: number): Information {
  const sum = noInformation(size);
  for (const { matrix, vector } of parts) {
    addScaled(1, matrix, 0, sum.matrix, 0, matrix.length);
    addScaled(1, vector, 0, sum.vector, 0, size);
  }
  return sum;
}
