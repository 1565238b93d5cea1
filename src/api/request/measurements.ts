import { blankMeasurements, type Measurements } from '../../model/measurement-table.ts';
import { MEASUREMENT_MODELS, RANGE_KINDS } from '../../model/measurements/index.ts';
import { type Faults, quote } from '../errors.ts';
import type { AnyRequest, AnyMeasurement } from '../schemas/request.ts';
import { findUnknownEmission, isEmissionUnknown, type Origin, readArrivals } from './arrivals.ts';
import type { Ids } from './ids.ts';
import { checkMeta } from './meta.ts';
import { type Misses, withoutMisses } from './misses.ts';
import { type RangeFault, rangeMetresOf, sigmaMetresOf } from './range.ts';

export interface NodeIndex {
  readonly receivers: Ids;
  readonly transmitters: Ids;
  /** Grows by each target that only a measurement names. */
  readonly targets: Ids;
}

/** Those of the problem. A miss is not among them, but it names its target, and its ids are checked. */
export function readMeasurements(
  request: AnyRequest,
  propagationSpeed: number,
  nodes: NodeIndex,
  faults: Faults,
  misses: Misses | undefined,
): { measurements: Measurements; origins: Map<number, Origin> | undefined } {
  const { measurements, rangeSigma } = request;
  const hasArrivals = findUnknownEmission(request) !== undefined;
  const count = measurements.length;
  const out = blankMeasurements(count);
  const defaultModel = request.rangeKind ? RANGE_KINDS.indexOf(request.rangeKind) : 0;
  const senders = nodes.transmitters.count;
  const onlyTransmitter = senders === 1 ? nodes.transmitters.firstNode : undefined;
  const fault = (index: number, field: keyof AnyMeasurement, detail: string): number => {
    faults.add(`/measurements/${index}/${field}`, detail);
    return 0;
  };
  const lackOfSender = () =>
    senders === 0
      ? 'is required, with `transmitters` to name it; or, if the ranges are distances from receiver to target, set `rangeKind` to `direct`'
      : `is required, as there are ${senders} transmitters`;
  const find = (index: number, field: 'receiver' | 'transmitter', id: string): number =>
    (field === 'receiver' ? nodes.receivers : nodes.transmitters).nodeOf(id) ??
    fault(index, field, `is ${quote(id)}, which is not the id of any of \`${field}s\``);

  let current = 0;
  const faultHere: RangeFault = (field, detail) => fault(current, field, detail);
  let lastTarget: AnyMeasurement['target'] | undefined;
  let targetNode = 0;
  for (let index = 0; index < count; index++) {
    const { target, receiver, transmitter, toa, kind, meta } = measurements[index];
    // Measurements usually come a target at a time.
    if (target !== lastTarget) {
      const id = String((lastTarget = target));
      targetNode = nodes.targets.nodeOf(id) ?? nodes.targets.list.length;
      if (targetNode === nodes.targets.list.length) nodes.targets.add(id);
    }
    out.target[index] = targetNode;
    out.model[index] = kind === undefined ? defaultModel : RANGE_KINDS.indexOf(kind);
    out.receiver[index] = find(index, 'receiver', typeof receiver === 'string' ? receiver : String(receiver));

    const sender =
      transmitter === undefined ? onlyTransmitter : find(index, 'transmitter', String(transmitter));
    if (meta !== undefined) checkMeta(meta, `/measurements/${index}/meta`, faults);
    if (misses?.indices.has(index)) continue;

    out.transmitter[index] = MEASUREMENT_MODELS[out.model[index]].usesTransmitter
      ? (sender ?? fault(index, 'transmitter', lackOfSender()))
      : out.receiver[index];

    current = index;
    if (toa !== undefined) out.isTimed[index] = 1;
    if (!hasArrivals || !isEmissionUnknown(request, targetNode))
      out.rangeMetres[index] = rangeMetresOf(measurements[index], propagationSpeed, faultHere);
    out.sigmaMetres[index] = sigmaMetresOf(measurements[index], rangeSigma, propagationSpeed, faultHere);
  }
  const origins = hasArrivals ? readArrivals(request, propagationSpeed, misses, out, faults) : undefined;
  return { measurements: withoutMisses(out, misses), origins };
}
