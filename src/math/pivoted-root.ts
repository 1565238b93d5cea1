import { floats, integers } from './arrays.ts';

/** What is left of a variance counts as nothing below this share of it. */
const ROUNDING_SHARE = 1e-14;

/** A[order[i]][order[j]] = (LLᵀ)[i][j], with L lower-triangular and row-major. */
export interface PivotedRoot {
  readonly order: Int32Array;
  readonly root: Float64Array;
}

/** Cholesky's factor of a covariance that may be singular. An exact direction gets a column of zeros. */
export function pivotedRoot(matrix: Float64Array, size: number): PivotedRoot {
  const order = integers(size);
  const left = floats(size);
  const root = floats(size * size);
  for (let i = 0; i < size; i++) {
    order[i] = i;
    left[i] = matrix[(size + 1) * i];
  }
  for (let step = 0; step < size; step++) {
    let pivot = step;
    for (let i = step; i < size; i++) {
      if (!(left[order[i]] > ROUNDING_SHARE * matrix[(size + 1) * order[i]])) left[order[i]] = 0;
      if (left[order[i]] > left[order[pivot]]) pivot = i;
    }
    const chosen = order[pivot];
    if (!(left[chosen] > 0)) break;
    order[pivot] = order[step];
    order[step] = chosen;
    for (let k = 0; k < step; k++) {
      const kept = root[step * size + k];
      root[step * size + k] = root[pivot * size + k];
      root[pivot * size + k] = kept;
    }
    const sigma = (root[(size + 1) * step] = Math.sqrt(left[chosen]));
    for (let i = step + 1; i < size; i++) {
      let entry = matrix[order[i] * size + chosen];
      for (let k = 0; k < step; k++) entry -= root[i * size + k] * root[step * size + k];
      // No entry explains more variance than there is, even where rounding has made the matrix indefinite.
      const most = Math.sqrt(Math.max(left[order[i]], ROUNDING_SHARE * matrix[(size + 1) * order[i]], 0));
      const value = (root[i * size + step] = Math.max(-most, Math.min(most, entry / sigma)));
      left[order[i]] -= value * value;
    }
  }
  return { order, root };
}
