// Rounding to the precision that a step on the screen calls for.

export function decimalsFor(step: number): number {
  return Math.min(12, Math.max(0, Math.ceil(-Math.log10(step) - 1e-9)));
}

/** To the power of ten that is no larger than `step`. */
export function rounded(value: number, step: number): number {
  const unit = 10 ** Math.floor(Math.log10(step) + 1e-9);
  return Number((Math.round(value / unit) * unit).toFixed(decimalsFor(step)));
}

/** With as many decimals as `step` needs. */
export function toStep(value: number, step: number): string {
  return value
    .toFixed(decimalsFor(step))
    .replace(/^-(?=[0.]*$)/, '')
    .replace('-', '−');
}
