// Where a link's false detections fall: a fading histogram of their ranges, and one of their rates. The bins grow with
// the value, so that they suit any scale.
import { type Detection, hasRate } from '../model/network.ts';
import { LEARNING } from '../model/thresholds.ts';

const BINS_PER_OCTAVE = 3;
/** The first bin holds all below 2^this, and the last all beyond the octaves. */
const FIRST_OCTAVE = -6;
const OCTAVES = 30;
const BINS = BINS_PER_OCTAVE * OCTAVES;
const RELATIVE_WIDTH = 2 ** (1 / BINS_PER_OCTAVE) - 1;

/** Ranges, positive rates, negative rates, and then how many ranges and how many rates there are. */
const [RANGES, RATES, RANGE_COUNT, RATE_COUNT] = [0, BINS, 3 * BINS, 3 * BINS + 1];
export const CLUTTER_MAP_SIZE = 3 * BINS + 2;

function binOf(value: number): number {
  const bin = Math.floor(BINS_PER_OCTAVE * (Math.log2(Math.abs(value)) - FIRST_OCTAVE));
  return Math.max(0, Math.min(BINS - 1, bin));
}

function rateBinOf(rate: number): number {
  return RATES + binOf(rate) + (rate < 0 ? BINS : 0);
}

/** A negative `count` takes back a detection that proved real. */
export function countClutter(
  map: Float64Array,
  range: number,
  rate: number | undefined,
  count: number,
): void {
  const add = (at: number) => (map[at] = Math.max(0, map[at] + count));
  add(RANGES + binOf(range));
  add(RANGE_COUNT);
  if (rate === undefined) return;
  add(rateBinOf(rate));
  add(RATE_COUNT);
}

export function clutterCount(map: Float64Array): number {
  return map[RANGE_COUNT];
}

/** The density of one false detection, starting from an even spread over the two spans. */
export function clutterShape(
  map: Float64Array,
  detection: Detection,
  rangeSpan: number,
  rateSpan: number,
): number {
  const along = (at: number, count: number, value: number, noiseVariance: number, span: number) => {
    const width = Math.max(RELATIVE_WIDTH * Math.abs(value), Math.sqrt(noiseVariance));
    return (map[at] / width + LEARNING.priorClutter / span) / (map[count] + LEARNING.priorClutter);
  };
  const { range, rangeVariance, rate, rateVariance } = detection;
  const inRange = along(RANGES + binOf(range), RANGE_COUNT, range, rangeVariance, rangeSpan);
  return hasRate(detection)
    ? inRange * along(rateBinOf(rate), RATE_COUNT, rate, rateVariance, rateSpan)
    : inRange;
}
