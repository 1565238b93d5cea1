// Cells of the tracking benchmarks' tables. What could not be measured is left blank.
export const percent = (share) => (Number.isFinite(share) ? `${(100 * share).toFixed(1)}%` : '');
export const rounded = (value, digits = 1) => (Number.isFinite(value) ? +value.toFixed(digits) : '');

export function positiveFlag(flags, name) {
  if (!(+flags[name] > 0)) throw new Error(`--${name} must be a number above 0.`);
  return +flags[name];
}
