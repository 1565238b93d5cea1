// S −= ZᵀZ over one target's columns: the innermost loop of a large solve. Only the lower triangle is
// read later.

/** The rows `from` up to `end`, against every column from `begin` on. */
export function subtractProducts(
  information: Float64Array,
  size: number,
  coupling: Float64Array,
  columns: Int32Array,
  begin: number,
  from: number,
  end: number,
): void {
  for (let i = from; i < end; i++) {
    const x = coupling[3 * i];
    const y = coupling[3 * i + 1];
    const z = coupling[3 * i + 2];
    const row = columns[i] * size;
    for (let j = begin; j <= i; j++)
      information[row + columns[j]] -=
        x * coupling[3 * j] + y * coupling[3 * j + 1] + z * coupling[3 * j + 2];
  }
}

/** The same for 3-D positions, a sensor at a time, so that each entry of Z is loaded once for a whole block. */
export function subtractSpatialProducts(
  information: Float64Array,
  size: number,
  coupling: Float64Array,
  columns: Int32Array,
  begin: number,
  end: number,
): void {
  for (let i = begin; i < end; i += 3) {
    const at = 3 * i;
    const ax = coupling[at];
    const ay = coupling[at + 1];
    const az = coupling[at + 2];
    const bx = coupling[at + 3];
    const by = coupling[at + 4];
    const bz = coupling[at + 5];
    const cx = coupling[at + 6];
    const cy = coupling[at + 7];
    const cz = coupling[at + 8];
    const row = columns[i] * size;
    for (let j = begin; j < i + 3; j++) {
      const x = coupling[3 * j];
      const y = coupling[3 * j + 1];
      const z = coupling[3 * j + 2];
      const entry = row + columns[j];
      information[entry] -= ax * x + ay * y + az * z;
      information[entry + size] -= bx * x + by * y + bz * z;
      information[entry + 2 * size] -= cx * x + cy * y + cz * z;
    }
  }
}

/** The same in 2-D. */
export function subtractPlanarProducts(
  information: Float64Array,
  size: number,
  coupling: Float64Array,
  columns: Int32Array,
  begin: number,
  end: number,
): void {
  for (let i = begin; i < end; i += 2) {
    const ax = coupling[3 * i];
    const ay = coupling[3 * i + 1];
    const bx = coupling[3 * i + 3];
    const by = coupling[3 * i + 4];
    const row = columns[i] * size;
    for (let j = begin; j <= i; j += 2) {
      const ux = coupling[3 * j];
      const uy = coupling[3 * j + 1];
      const vx = coupling[3 * j + 3];
      const vy = coupling[3 * j + 4];
      const upper = row + columns[j];
      const lower = upper + size;
      information[upper] -= ax * ux + ay * uy;
      information[upper + 1] -= ax * vx + ay * vy;
      information[lower] -= bx * ux + by * uy;
      information[lower + 1] -= bx * vx + by * vy;
    }
  }
}
