// The twin of `graph/schur.ts`.
import { IDENTITY, sandwich, trace } from './algebra';
import { SPATIAL } from './dimension';
import { add, both, dot, Floats, lows, mulAdd, pair, total } from './pairs';
import { isPair } from './send';
import {
  absorbed, active, clusterCovariance, clusterSize, columns, coupling, firstColumn, root, targetCount, targetCovariance,
} from './workspace';

const packed = changetype<Floats>(memory.data(8 * 6, 16));

/** Σ = Rᵀ(I + Z P Zᵀ)R for each active target, two columns at a time. It reads both triangles of P. */
export function marginalise(): void {
  const joint = clusterCovariance, size = clusterSize;
  for (let chosen = 0; chosen < targetCount; chosen++) {
    if (active[chosen] == 0) continue;
    const begin = firstColumn[chosen], width = firstColumn[chosen + 1] - begin;
    const z = coupling.from(3 * begin), own = columns.from(begin);
    let xx = both(0), xy = both(0), xz = both(0), yy = both(0), yz = both(0), zz = both(0);
    for (let i = 0; i < width; i++) {
      const a = z.from(3 * i), column = joint.from(own[i]), corner = column.from(own[i] * size);
      const hasTwo = isPair(own, i, width), isReal = f64x2.gt(pair(1, hasTwo ? 1 : 0), both(0));
      const x = v128.and(isReal, pair(a[0], a[3])), y = v128.and(isReal, pair(a[1], a[4]));
      const up = SPATIAL ? v128.and(isReal, pair(a[2], a[5])) : x;
      const first = pair(corner[0] / 2, hasTwo ? corner[size] : 0), second = pair(0, hasTwo ? corner[size + 1] / 2 : 0);
      let ux = dot(first, lows(x, x), second, x), uy = dot(first, lows(y, y), second, y), uz = dot(first, lows(up, up), second, up);
      for (let j = 0, earlier = z; j < i; j++, earlier = earlier.from(3)) {
        const entries = column.pair(own[j] * size);
        ux = mulAdd(entries, earlier.both(0), ux);
        uy = mulAdd(entries, earlier.both(1), uy);
        if (SPATIAL) uz = mulAdd(entries, earlier.both(2), uz);
      }
      i += i32(hasTwo);
      xx = add(xx, dot(x, ux, x, ux));
      xy = add(xy, dot(x, uy, y, ux));
      yy = add(yy, dot(y, uy, y, uy));
      if (!SPATIAL) continue;
      xz = add(xz, dot(x, uz, up, ux));
      yz = add(yz, dot(y, uz, up, uy));
      zz = add(zz, dot(up, uz, up, uz));
    }
    packed[0] = total(xx), packed[1] = total(xy), packed[2] = total(xz);
    packed[3] = total(yy), packed[4] = total(yz), packed[5] = total(zz);
    absorbed[chosen] = trace(packed);
    for (let i = 0; i < 6; i++) packed[i] += IDENTITY[i];
    sandwich(root.from(6 * chosen), packed, targetCovariance.from(6 * chosen));
  }
}
