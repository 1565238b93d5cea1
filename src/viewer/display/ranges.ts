// A request's measurements, with what its result says of each.
import type { AnyMeasurement } from '../../api/schemas/request.ts';
import type { Residual } from '../../api/schemas/result.ts';
import { modelNamed } from '../../model/measurements/index.ts';
import { emissionOf, rangesSinceEmission, statedSpeedOf } from './arrivals.ts';
import { type Named, named, type Node } from './nodes.ts';
import type { Run } from './run.ts';
import type { EitherRequest } from './wire.ts';

export interface Range {
  /** In the request's `measurements`. */
  readonly index: number;
  readonly receiver: Named;
  /** None for a direct range. */
  readonly transmitter: Named | undefined;
  readonly linkName: string;
  readonly kind: AnyMeasurement['kind'];
  /** Where it is `unfitted`, the target's ranges are all off by one amount, which nothing tells. */
  readonly emission: 'known' | 'fitted' | 'unfitted';
  /** From the emission, and at the fitted speed. */
  readonly measuredMetres: number;
  /** The receiver's, by the result: the frames carry none. */
  readonly offsetMetres: number;
  readonly residual: Residual | undefined;
}

export function indicesOf(
  request: EitherRequest,
  { id, finding }: Pick<Node, 'id' | 'finding'>,
): readonly number[] {
  return (
    finding?.indices ??
    request.measurements.flatMap(({ target }, index) => (target?.toString() === id ? index : []))
  );
}

export function isMiss({ range, toa }: Pick<AnyMeasurement, 'range' | 'toa'>): boolean {
  return (range ?? toa) === undefined;
}

/** A miss has none. They are all of one `target`, unless they are unlabelled. */
export function rangesOf(
  request: EitherRequest,
  run: Run,
  indices: readonly number[],
  target?: Pick<Node, 'id' | 'emission'>,
): Range[] {
  const sensors = run.latestNodes.filter(({ role }) => role !== 'target');
  const transmitters = sensors.filter(({ role }) => role === 'transmitter');
  const offsets = new Map(sensors.map(({ key, offset }) => [key, offset?.mean]));
  const stated = statedSpeedOf(request);
  const speeds = { stated, fitted: run.outcome?.result.propagationSpeed?.mean ?? stated };
  const heard = indices.filter((index) => !isMiss(request.measurements[index]));
  const measurements = heard.map((index) => request.measurements[index]);
  const isKnown = emissionOf(request, target?.id) !== 'unknown';
  const measured = isKnown
    ? measurements.map(({ range, toa }) => range ?? Number(toa) * speeds.fitted)
    : rangesSinceEmission(measurements, target?.emission, speeds);
  return measurements.map(({ kind = request.rangeKind, ...link }, place) => {
    const receiver = named('receiver', link.receiver);
    const transmitter = modelNamed(kind).usesTransmitter
      ? named('transmitter', link.transmitter ?? transmitters[0].id)
      : undefined;
    return {
      index: heard[place],
      receiver,
      transmitter,
      linkName: transmitter && transmitters.length > 1 ? `${transmitter.id}–${receiver.id}` : receiver.id,
      kind,
      emission: isKnown ? 'known' : target?.emission ? 'fitted' : 'unfitted',
      measuredMetres: measured[place],
      offsetMetres: offsets.get(receiver.key) ?? 0,
      residual: run.outcome?.result.residuals?.[heard[place]],
    };
  });
}

/** At most `count`, spread evenly over them all, as a platform's whole course needs. Outliers have up to half the room first. */
export function sampleOf(ranges: readonly Range[], count: number): readonly Range[] {
  if (ranges.length <= count) return ranges;
  const spread = (among: readonly Range[], room: number) =>
    among.filter((_, index) => index % Math.ceil(among.length / room) === 0);
  const [sound, outliers] = [false, true].map((are) =>
    ranges.filter(({ residual }) => (residual?.outlier ?? false) === are),
  );
  const kept = spread(outliers, count / 2);
  return [...spread(sound, count - kept.length), ...kept];
}
