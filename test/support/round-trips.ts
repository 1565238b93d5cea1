// Direct ranges, restated as the round trips that say the same: twice as long, and twice as noisy.

const LENGTHS = new Set([
  'range',
  'rangeSigma',
  'rangeRate',
  'rangeRateSigma',
  'biasSigma',
  'maxRange',
  'minRangeRate',
  'maxRangeRate',
]);

/** For a request or true scene of any route, whose ranges take their noise from `rangeSigma`. */
export const asRoundTrips = (request) => ({
  ...JSON.parse(JSON.stringify(request), (key, value) => (LENGTHS.has(key) ? 2 * value : value)),
  rangeKind: 'roundTrip',
});

/** Every other measurement becomes a round trip. */
export const withSomeRoundTrips = ({ measurements, ...request }) => ({
  ...request,
  measurements: measurements.map((one, index) =>
    index % 2 ? one : { ...one, kind: 'roundTrip', range: 2 * one.range, sigma: 2 * request.rangeSigma },
  ),
});
