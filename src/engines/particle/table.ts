// A link's likelihood for every pair of a target particle and a receiver particle: the dense kernel.
// The range is |x − θ| plus a term in x alone and one in θ alone, which the caller works out.

/** Beyond this many squared standard deviations the likelihood is taken as zero. */
const NEGLIGIBLE_SQUARE = 60;

export interface PairedParticles {
  readonly count: number;
  readonly targets: Float64Array;
  readonly receivers: Float64Array;
  /** The measured range less the term in x, for each target particle. */
  readonly targetRanges: Float64Array;
  /** The term in θ, for each receiver particle. */
  readonly receiverTerms: Float64Array;
  /** 1 / variance. */
  weight: number;
}

/** Writes the likelihoods of target particle j at `table[at…]`. */
export function fillRow(pairs: PairedParticles, j: number, table: Float32Array, at: number): void {
  const { count, targets, receivers, receiverTerms, weight } = pairs;
  const x = targets[3 * j];
  const y = targets[3 * j + 1];
  const z = targets[3 * j + 2];
  const range = pairs.targetRanges[j];
  for (let k = 0; k < count; k++) {
    const dx = x - receivers[3 * k];
    const dy = y - receivers[3 * k + 1];
    const dz = z - receivers[3 * k + 2];
    const residual = range - receiverTerms[k] - Math.sqrt(dx * dx + dy * dy + dz * dz);
    const square = residual * residual * weight;
    table[at + k] = square < NEGLIGIBLE_SQUARE ? Math.exp(-0.5 * square) : 0;
  }
}

/**
 * Both of the paper's message integrals along one row. Returns Σₖ row[k] · fromReceiver[k], the message to
 * that target particle, and adds row[k] · fromTarget to `toReceiver[k]`.
 */
export function sumRow(
  table: Float32Array,
  at: number,
  fromReceiver: Float64Array,
  fromTarget: number,
  toReceiver: Float64Array,
): number {
  let sum = 0;
  for (let k = 0; k < fromReceiver.length; k++) {
    const likelihood = table[at + k];
    sum += likelihood * fromReceiver[k];
    toReceiver[k] += likelihood * fromTarget;
  }
  return sum;
}
