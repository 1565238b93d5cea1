// Two doubles in one SIMD register, and arrays that can be read a pair at a time.

@inline export function pair(low: f64, high: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(low), 1, high);
}

@inline export function both(value: f64): v128 {
  return f64x2.splat(value);
}

@inline export function low(a: v128): f64 {
  return f64x2.extract_lane(a, 0);
}

@inline export function high(a: v128): f64 {
  return f64x2.extract_lane(a, 1);
}

@inline export function lows(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

@inline export function highs(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

/** One of the two in both places. */
@inline export function spread(a: v128, lane: i32): v128 {
  return lane == 0 ? lows(a, a) : highs(a, a);
}

@inline export function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}

@inline export function sub(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}

@inline export function mul(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

@inline export function times(a: v128, factor: f64): v128 {
  return mul(a, both(factor));
}

@inline export function invert(a: v128): v128 {
  return f64x2.div(both(1), a);
}

/** a·b + c. */
@inline export function mulAdd(a: v128, b: v128, c: v128): v128 {
  return add(mul(a, b), c);
}

/** a·b + c·d. */
@inline export function dot(a: v128, b: v128, c: v128, d: v128): v128 {
  return add(mul(a, b), mul(c, d));
}

@inline export function total(a: v128): f64 {
  return low(a) + high(a);
}

/** (total(a), total(b)). */
@inline export function totals(a: v128, b: v128): v128 {
  return add(lows(a, b), highs(a, b));
}

@unmanaged @final export class Floats {
  @inline @operator('[]') get(index: i32): f64 {
    return load<f64>(this.addressOf(index));
  }

  @inline @operator('[]=') set(index: i32, value: f64): void {
    store<f64>(this.addressOf(index), value);
  }

  @inline pair(index: i32): v128 {
    return v128.load(this.addressOf(index));
  }

  @inline both(index: i32): v128 {
    return v128.load_splat<f64>(this.addressOf(index));
  }

  @inline setPair(index: i32, value: v128): void {
    v128.store(this.addressOf(index), value);
  }

  @inline addPair(index: i32, value: v128): void {
    this.setPair(index, add(this.pair(index), value));
  }

  /** The same memory, from `index` on. */
  @inline from(index: i32): Floats {
    return changetype<Floats>(this.addressOf(index));
  }

  /** An odd `count` clears one more. */
  @inline clear(count: i32): void {
    for (let i = 0; i < count; i += 2) this.setPair(i, both(0));
  }

  @inline private addressOf(index: i32): usize {
    return changetype<usize>(this) + (<usize>index << 3);
  }
}

@unmanaged @final export class Integers {
  @inline @operator('[]') get(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + (<usize>index << 2));
  }

  @inline @operator('[]=') set(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + (<usize>index << 2), value);
  }

  @inline from(index: i32): Integers {
    return changetype<Integers>(changetype<usize>(this) + (<usize>index << 2));
  }
}
