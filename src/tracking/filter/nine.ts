// Products of a matrix of nine rows and a vector. They are most of a tracker's time, and twice as fast written out.

/** out[to…] = Mv, for the M at `at`. Returns vᵀMv. */
export function multiplyNine(
  m: Float64Array,
  at: number,
  v: Float64Array,
  out: Float64Array,
  to: number,
): number {
  // prettier-ignore
  const a = v[0], b = v[1], c = v[2], d = v[3], e = v[4], f = v[5], g = v[6], h = v[7], i = v[8];
  let form = 0;
  for (let row = 0; row < 9; row++, at += 9) {
    const first = a * m[at] + b * m[at + 1] + c * m[at + 2];
    const second = d * m[at + 3] + e * m[at + 4] + f * m[at + 5];
    const sum = first + second + (g * m[at + 6] + h * m[at + 7] + i * m[at + 8]);
    out[to + row] = sum;
    form += v[row] * sum;
  }
  return form;
}

/** M −= scale · vvᵀ, for the M at `at` and the v at `from`. */
export function subtractOuterNine(
  m: Float64Array,
  at: number,
  v: Float64Array,
  from: number,
  scale: number,
): void {
  // prettier-ignore
  const a = v[from], b = v[from + 1], c = v[from + 2], d = v[from + 3], e = v[from + 4], f = v[from + 5],
    g = v[from + 6], h = v[from + 7], i = v[from + 8];
  for (let row = 0; row < 9; row++, at += 9) {
    const factor = scale * v[from + row];
    m[at] -= factor * a;
    m[at + 1] -= factor * b;
    m[at + 2] -= factor * c;
    m[at + 3] -= factor * d;
    m[at + 4] -= factor * e;
    m[at + 5] -= factor * f;
    m[at + 6] -= factor * g;
    m[at + 7] -= factor * h;
    m[at + 8] -= factor * i;
  }
}

/** out = Sᵀv, for an S of nine rows. */
export function combineNineRows(s: Float64Array, v: Float64Array, out: Float64Array): void {
  // prettier-ignore
  const a = v[0], b = v[1], c = v[2], d = v[3], e = v[4], f = v[5], g = v[6], h = v[7], i = v[8];
  for (let k = 0, n = out.length; k < n; k++) {
    const first = a * s[k] + b * s[k + n] + c * s[k + 2 * n];
    const second = first + d * s[k + 3 * n] + e * s[k + 4 * n] + f * s[k + 5 * n];
    out[k] = second + g * s[k + 6 * n] + h * s[k + 7 * n] + i * s[k + 8 * n];
  }
}

/** S −= vuᵀ, for an S of nine rows, three at a time. */
export function subtractFromNineRows(s: Float64Array, v: Float64Array, u: Float64Array): void {
  for (let row = 0, n = u.length; row < 9; row += 3) {
    // prettier-ignore
    const a = v[row], b = v[row + 1], c = v[row + 2];
    for (let k = 0, at = row * n; k < n; k++, at++) {
      const value = u[k];
      s[at] -= a * value;
      s[at + n] -= b * value;
      s[at + 2 * n] -= c * value;
    }
  }
}
