// A result as a flat list, which is what a table's rows and a map's features both are.
import type { Geodetic } from '../../model/wgs84.ts';
import { ellipseOf } from '../result/beliefs.ts';
import type { Ellipse, AnyResult, TargetResult } from '../schemas/result.ts';

export const ROLES = ['target', 'receiver', 'transmitter'] as const;
export type Role = (typeof ROLES)[number];

/** One place where a node may be. Only an underdetermined target has nulls. */
export interface NodeSolution {
  readonly role: Role;
  readonly id: string;
  /** 1 for the most probable, then 2 and up for a target's alternatives. */
  readonly rank: number;
  readonly status?: TargetResult['status'];
  readonly probability?: number;
  /** Of a target of an unlabelled request. */
  readonly existence?: number;
  readonly measurements?: number[];
  readonly mean: number[] | Geodetic | null;
  readonly covariance: number[][] | null;
  readonly ellipse: Ellipse | null;
  readonly bias?: { readonly mean: number; readonly sigma: number };
  readonly offset?: TargetResult['offset'];
  readonly emissionTime?: string | undefined;
  /** The result's, on each target. */
  readonly propagationSpeed?: AnyResult['propagationSpeed'];
  readonly meta?: unknown;
}

export function listSolutions({
  targets,
  receivers,
  transmitters,
  propagationSpeed,
}: Pick<AnyResult, `${Role}s` | 'propagationSpeed'>): NodeSolution[] {
  return [
    ...targets.flatMap(({ alternatives, ...target }): NodeSolution[] => [
      { ...target, propagationSpeed, role: 'target', rank: 1 },
      ...alternatives.map((alternative, index): NodeSolution => ({
        ...target,
        ...alternative,
        propagationSpeed,
        ellipse: ellipseOf(alternative.covariance),
        role: 'target',
        rank: index + 2,
      })),
    ]),
    ...receivers.map((receiver): NodeSolution => ({ ...receiver, role: 'receiver', rank: 1 })),
    ...transmitters.map((transmitter): NodeSolution => ({ ...transmitter, role: 'transmitter', rank: 1 })),
  ];
}
