// The sensors as a request states them, for a solve or for a tracker.
import { floats } from '../../math/arrays.ts';
import type { Frame } from '../../model/frame.ts';
import type { Sensors } from '../../model/problem.ts';
import type { Faults } from '../errors.ts';
import { type AnyRequest, type AnySensor, DEFAULT_TRANSMITTER_ID } from '../schemas/request.ts';
import { readNodes } from './nodes.ts';

export function readSensors(
  request: Pick<AnyRequest, 'receivers' | 'transmitters'>,
  frame: Frame,
  faults: Faults,
) {
  const { receivers, transmitters = defaultTransmitters(frame) } = request;
  const stated = blankSensors(receivers.length + transmitters.length);
  const ids = {
    receivers: readNodes(receivers, 'receivers', frame, stated, 0, faults),
    transmitters: readNodes(transmitters, 'transmitters', frame, stated, receivers.length, faults),
  };
  receivers.forEach(({ biasSigma = 0 }, index) => (stated.biasVariance[index] = biasSigma * biasSigma));
  return { transmitters, stated, ids };
}

export function checkDrift(drift: AnyRequest['calibrationDrift'], { dim }: Frame, faults: Faults): void {
  if (Array.isArray(drift?.sigma) && drift.sigma.length !== dim)
    faults.add('/calibrationDrift/sigma', `must be one number, or ${dim}: one per axis`);
}

function defaultTransmitters({ form, dim }: Frame): AnySensor[] {
  return form === 'geodetic'
    ? []
    : [{ id: DEFAULT_TRANSMITTER_ID, position: dim === 2 ? [0, 0] : [0, 0, 0] }];
}

function blankSensors(count: number): Sensors {
  return {
    count,
    position: floats(4 * count),
    covariance: floats(6 * count),
    biasVariance: floats(count),
    joint: undefined,
  };
}
