// Two vectors side by side, and sums over such pairs. In 2-D no z is read or written.
import { SPATIAL } from './dimension';
import { both, dot, Floats, highs, lows, mul, mulAdd, pair, sub, times, total } from './pairs';

/** a·b, from their coordinates. */
@inline export function dot3(ax: v128, bx: v128, ay: v128, by: v128, az: v128, bz: v128): v128 {
  return SPATIAL ? mulAdd(az, bz, dot(ax, bx, ay, by)) : dot(ax, bx, ay, by);
}

@unmanaged @final export class Triple {
  x: v128;
  y: v128;
  private height: v128;

  @inline get z(): v128 {
    return SPATIAL ? this.height : both(0);
  }

  @inline set(x: v128, y: v128, z: v128): void {
    this.x = x;
    this.y = y;
    if (SPATIAL) this.height = z;
  }

  @inline gather(one: Floats, other: Floats): void {
    const a = one.pair(0), b = other.pair(0);
    this.set(lows(a, b), highs(a, b), SPATIAL ? pair(one[2], other[2]) : a);
  }

  /** (x, y) of one of the two. */
  @inline level(lane: i32): v128 {
    return lane == 0 ? lows(this.x, this.y) : highs(this.x, this.y);
  }

  /** Writes one of the two to `out`. */
  @inline extract(lane: i32, out: Floats): void {
    const lanes = changetype<Floats>(this).from(lane);
    out[0] = lanes[0];
    out[1] = lanes[2];
    if (SPATIAL) out[2] = lanes[4];
  }

  /** this = scale · (from − point). */
  @inline setOffset(scale: v128, from: Triple, point: Floats): void {
    this.set(mul(scale, sub(from.x, point.both(0))), mul(scale, sub(from.y, point.both(1))), mul(scale, sub(from.z, point.both(2))));
  }

  /** this = s · a + t · b. */
  @inline combine(s: v128, a: Triple, t: v128, b: Triple): void {
    this.set(dot(s, a.x, t, b.x), dot(s, a.y, t, b.y), dot(s, a.z, t, b.z));
  }

  @inline dot(v: Floats): v128 {
    return dot3(this.x, v.both(0), this.y, v.both(1), this.z, v.both(2));
  }

  @inline get square(): v128 {
    return dot3(this.x, this.x, this.y, this.y, this.z, this.z);
  }

  @inline squaredDistance(point: Floats): v128 {
    const x = sub(this.x, point.both(0)), y = sub(this.y, point.both(1)), z = sub(this.z, point.both(2));
    return dot3(x, x, y, y, z, z);
  }

  /** vᵀMv, for a packed M. */
  @inline quadraticForm(m: Floats): v128 {
    const x = this.x, y = this.y, z = this.z;
    const level = dot(x, dot(x, m.both(0), y, times(m.both(1), 2)), y, mul(y, m.both(3)));
    return SPATIAL ? mulAdd(z, mulAdd(z, m.both(5), times(dot(x, m.both(2), y, m.both(4)), 2)), level) : level;
  }

  /** this ← R · this, for a lower-triangular R. */
  @inline applyRoot(r: Floats): void {
    const x = this.x, y = this.y;
    const z = SPATIAL ? dot3(x, r.both(2), y, r.both(4), this.z, r.both(5)) : x;
    this.set(mul(x, r.both(0)), dot(x, r.both(1), y, r.both(3)), z);
  }
}

/** Σ weight · (residual, Jacobian) times itself, in two lanes. */
@unmanaged @final export class Sums {
  chiSquare: v128;
  x: v128; y: v128; z: v128;
  xx: v128; xy: v128; xz: v128; yy: v128; yz: v128; zz: v128;

  @inline clear(): void {
    this.chiSquare = this.x = this.y = this.xx = this.xy = this.yy = both(0);
    if (SPATIAL) this.z = this.xz = this.yz = this.zz = both(0);
  }

  @inline add(weight: v128, residual: v128, x: v128, y: v128, z: v128): void {
    const weightedX = mul(weight, x), weightedY = mul(weight, y), weightedZ = mul(weight, z);
    this.chiSquare = mulAdd(mul(weight, residual), residual, this.chiSquare);
    this.x = mulAdd(weightedX, residual, this.x);
    this.y = mulAdd(weightedY, residual, this.y);
    this.xx = mulAdd(weightedX, x, this.xx);
    this.xy = mulAdd(weightedX, y, this.xy);
    this.yy = mulAdd(weightedY, y, this.yy);
    if (!SPATIAL) return;
    this.z = mulAdd(weightedZ, residual, this.z);
    this.xz = mulAdd(weightedX, z, this.xz);
    this.yz = mulAdd(weightedY, z, this.yz);
    this.zz = mulAdd(weightedZ, z, this.zz);
  }

  /** Writes the totals of both lanes, and returns that of χ². */
  @inline write(gradient: Floats, information: Floats): f64 {
    gradient[0] = total(this.x);
    gradient[1] = total(this.y);
    information[0] = total(this.xx);
    information[1] = total(this.xy);
    information[3] = total(this.yy);
    if (SPATIAL) {
      gradient[2] = total(this.z);
      information[2] = total(this.xz);
      information[4] = total(this.yz);
      information[5] = total(this.zz);
    }
    return total(this.chiSquare);
  }
}
