// The ranges that are believed, and the plain problem that they make.
import { floats, integers } from '../../math/arrays.ts';
import { buildProblem } from '../../model/build-problem.ts';
import { LinkRows } from '../../model/link-rows.ts';
import { blankMeasurements, copyMeasurement, type Problem } from '../../model/problem.ts';
import { ClusterTree } from '../cluster/tree.ts';
import { type Hypothesis, SET_ASIDE_SHARE } from './judge.ts';

export class Sieve {
  /** Of each target that has been judged, most probable first. */
  readonly hypotheses = new Map<number, readonly Hypothesis[]>();
  /** The ranges' real noise over their stated noise. */
  noiseScale = 1;
  errorSharing = 1;
  /** For each link, a further factor on its sigma, once the judgement is final. */
  blur: Float64Array | undefined;
  readonly problem: Problem;

  constructor(problem: Problem) {
    this.problem = problem;
  }

  outliersOf(target: number): readonly number[] {
    return this.hypotheses.get(target)?.[0].outliers ?? [];
  }

  /** 1 for each link that is set aside. */
  markOutliers(): Int32Array {
    const marks = integers(this.problem.links.count);
    for (const target of this.hypotheses.keys()) for (const link of this.outliersOf(target)) marks[link] = 1;
    return marks;
  }

  /** The problem without its outliers. `onlookers` may not pull on the sensors. */
  sift(onlookers: readonly number[]): Problem {
    const { links } = this.problem;
    const marks = this.markOutliers();
    const kept = blankMeasurements(links.count - marks.reduce((sum, mark) => sum + mark, 0));
    for (let link = 0, at = 0; link < links.count; link++) {
      if (marks[link] === 1) continue;
      copyMeasurement(links, link, kept, at);
      kept.sigmaMetres[at++] *= this.noiseScale * (this.blur?.[link] ?? 1);
    }
    const barred = [...this.problem.onlookers, ...onlookers];
    return { ...buildProblem(this.problem, kept), onlookers: barred, errorSharing: this.errorSharing };
  }

  /** A tree that has every link, the outliers all but weightless, at the given positions. */
  treeAt(
    targets: Float64Array,
    sensors: Float64Array,
    members: Int32Array,
    checkpoint: (() => void) | undefined,
    voice?: Float64Array,
  ): ClusterTree {
    const { links } = this.problem;
    const marks = this.markOutliers();
    const sigmaMetres = links.sigmaMetres.map((sigma) => sigma * this.noiseScale);
    const weight = floats(links.count).map(
      (_, link) => (marks[link] === 1 ? SET_ASIDE_SHARE : 1) / sigmaMetres[link] ** 2,
    );
    const planar = this.problem.planar && {
      ...this.problem.planar,
      kneeMetres: this.problem.planar.kneeMetres * this.noiseScale,
    };
    const problem = {
      ...this.problem,
      planar,
      links: { ...links, sigmaMetres, weight },
    };
    const tree = new ClusterTree(problem, new LinkRows(problem, checkpoint));
    tree.estimate.targets.set(targets);
    tree.estimate.sensors.set(sensors);
    tree.members.set(members);
    if (voice) tree.voice.set(voice);
    tree.inward(false);
    return tree;
  }
}
