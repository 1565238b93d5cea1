import type { Problem } from '../model/problem.ts';
import type { ClusterTree } from './cluster/tree.ts';
import type { Covariances } from './estimate.ts';

export interface EngineOptions {
  readonly maxIterations: number;
  /** The `change` at which the engine stops, in standard deviations. */
  readonly tolerance: number;
}

/** What an engine believes after one iteration. Its means are in the tree's estimate. */
export interface Belief {
  /** No node moved further than this many of its standard deviations. */
  readonly change: number;
  /** Set on the engine's last belief: it met the tolerance, or no step lowers the cost any more. */
  readonly stop?: 'tolerance' | 'stalled';
  /** Of the members and the sensors. Called only if someone is watching. */
  covariances(): Covariances;
}

export interface Engine {
  /** The value of `engine.name` that selects it. */
  readonly name: string;
  readonly description: string;
  readonly defaults: EngineOptions;
  /** About how many multiplications a solve takes: the work budget and the choice of thread go by this. */
  work(problem: Problem, options: EngineOptions): number;
  /** Moves `tree.estimate` for `tree.members` and the sensors. The caller counts the iterations. */
  iterate(tree: ClusterTree, options: EngineOptions): Iterable<Belief>;
}
