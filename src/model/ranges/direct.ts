// h = |x − r|: a one-way range, or half the round trip of a monostatic radar. Singular at x = r.
import { clear } from '../../math/arrays.ts';
import { bendLeg, measureLeg } from './leg.ts';
import {
  BY_RECEIVER,
  BY_TARGET,
  BY_TRANSMITTER,
  type RangeModel,
  TARGET_RECEIVER,
  TARGET_TRANSMITTER,
  TRANSMITTER_RECEIVER,
  VALUE,
} from './range-model.ts';

export const direct = {
  name: 'direct',
  description: 'target to receiver, with no transmitter',
  usesTransmitter: false,
  sensorGain: 1,

  predict({ targets, targetAt, sensors, receiverAt, kneeMetres }, out, at) {
    out[at + VALUE] = measureLeg(targets, targetAt, sensors, receiverAt, kneeMetres, out, at + BY_RECEIVER);
    for (let axis = 0; axis < 3; axis++) {
      out[at + BY_TARGET + axis] = -out[at + BY_RECEIVER + axis];
      out[at + BY_TRANSMITTER + axis] = 0;
    }
  },

  curvature({ targets, targetAt, sensors, receiverAt, kneeMetres }, out) {
    bendLeg(targets, targetAt, sensors, receiverAt, kneeMetres, 1, out, TARGET_RECEIVER);
    clear(out, TARGET_TRANSMITTER, 6);
    clear(out, TRANSMITTER_RECEIVER, 6);
  },

  pathMetres: (rangeMetres) => 2 * rangeMetres,
} as const satisfies RangeModel;
