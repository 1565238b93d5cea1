// The lists of receivers, transmitters and targets.
import { EigenvalueDecomposition } from 'ml-matrix';
import { floats } from '../../math/arrays.ts';
import { type Dimension, PACKED } from '../../math/sym3.ts';
import { type Form, formOf, type Frame } from '../../model/frame.ts';
import { type Faults, quote } from '../errors.ts';
import type { AnyTarget } from '../schemas/request.ts';
import { Ids } from './ids.ts';
import { checkMeta } from './meta.ts';

/** Relative to the largest entry: what rounding may have left in a computed covariance. */
const ASYMMETRY = 1e-6;
const NEGATIVE_VARIANCE = 1e-9;

export const FORM_NEEDS: Readonly<Record<Form, string>> = {
  '2-D': 'must have 2 coordinates, like /receivers/0/position',
  '3-D': 'must have 3 coordinates, like /receivers/0/position',
  geodetic: 'must be {lat, lon, alt}, like /receivers/0/position',
};

export interface NodeArrays {
  readonly position: Float64Array;
  readonly covariance: Float64Array;
}

export function nodeArrays(count: number): NodeArrays {
  return { position: floats(3 * count), covariance: floats(6 * count) };
}

/** Writes a list's positions and priors from node `first` on, and returns their ids. */
export function readNodes(
  nodes: readonly AnyTarget[],
  list: string,
  frame: Frame,
  out: NodeArrays,
  first: number,
  faults: Faults,
): Ids {
  const ids = new Ids(first, nodes.length);
  for (let index = 0; index < nodes.length; index++) {
    const { id } = nodes[index];
    const name = typeof id === 'string' ? id : String(id);
    if (!ids.add(name))
      faults.add(
        `/${list}/${index}/id`,
        `repeats ${quote(name)}, the id of /${list}/${ids.list.indexOf(name)}`,
      );
    readNode(nodes[index], frame, out, first + index, faults, list, index);
  }
  return ids;
}

/** Writes one position and prior as node `node`. It is item `index` of `list` in the request. */
export function readNode(
  { position, sigma, covariance, meta }: AnyTarget,
  frame: Frame,
  out: NodeArrays,
  node: number,
  faults: Faults,
  list: string,
  index: number,
): void {
  const { dim, form } = frame;
  if (meta !== undefined) checkMeta(meta, `/${list}/${index}/meta`, faults);

  if (position === undefined) {
    if (sigma !== undefined || covariance)
      faults.add(`/${list}/${index}/position`, 'is required for a prior');
  } else if (formOf(position) !== form) {
    faults.add(`/${list}/${index}/position`, FORM_NEEDS[form]);
  } else {
    frame.toScene(position, out.position, 3 * node);
  }

  if (covariance) {
    const fault =
      sigma === undefined ? findCovarianceFault(covariance, dim) : 'cannot be given together with `sigma`';
    if (fault) faults.add(`/${list}/${index}/covariance`, fault);
    else packCovariance(covariance, out.covariance, 6 * node);
  } else if (Array.isArray(sigma) && sigma.length !== dim) {
    faults.add(`/${list}/${index}/sigma`, `must be one number, or ${dim}: one per axis`);
  } else if (sigma !== undefined) {
    for (let axis = 0; axis < dim; axis++) {
      out.covariance[6 * node + PACKED[4 * axis]] = (Array.isArray(sigma) ? sigma[axis] : sigma) ** 2;
    }
  }
  if (position && !Array.isArray(position)) frame.covarianceToScene(position, out.covariance, 6 * node);
}

function findCovarianceFault(rows: number[][], dim: Dimension): string | undefined {
  if (rows.length !== dim || rows.some((row) => row.length !== dim))
    return `must be ${dim} rows of ${dim} numbers`;
  const largest = Math.max(...rows.flat().map(Math.abs));
  if (largest === 0) return undefined;
  if (rows.some((row, i) => row.some((value, j) => Math.abs(value - rows[j][i]) > ASYMMETRY * largest))) {
    return 'must be symmetric';
  }
  const scaled = rows.map((row, i) => row.map((value, j) => (value + rows[j][i]) / 2 / largest));
  const least = Math.min(...new EigenvalueDecomposition(scaled, { assumeSymmetric: true }).realEigenvalues);
  if (least >= -NEGATIVE_VARIANCE && rows.every((row, i) => row[i] >= 0)) return undefined;
  return `must be positive semi-definite, but has the eigenvalue ${(least * largest).toPrecision(3)}`;
}

function packCovariance(rows: number[][], out: Float64Array, at: number): void {
  rows.forEach((row, i) =>
    row.forEach((value, j) => (out[at + PACKED[3 * i + j]] = (value + rows[j][i]) / 2)),
  );
}
