// h = |x − t| + |x − r|: the whole path of an echo. Singular at x = t and x = r; between the two,
// on the baseline, its gradient by the target vanishes.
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

export const bistatic = {
  name: 'bistatic',
  description: 'transmitter to target plus target to receiver',
  usesTransmitter: true,
  sensorGain: 1,

  predict({ targets, targetAt, sensors, receiverAt, transmitterAt, kneeMetres }, out, at) {
    out[at + VALUE] =
      measureLeg(targets, targetAt, sensors, receiverAt, kneeMetres, out, at + BY_RECEIVER) +
      measureLeg(targets, targetAt, sensors, transmitterAt, kneeMetres, out, at + BY_TRANSMITTER);
    for (let axis = 0; axis < 3; axis++) {
      out[at + BY_TARGET + axis] = -out[at + BY_RECEIVER + axis] - out[at + BY_TRANSMITTER + axis];
    }
  },

  curvature({ targets, targetAt, sensors, receiverAt, transmitterAt, kneeMetres }, out) {
    bendLeg(targets, targetAt, sensors, receiverAt, kneeMetres, 1, out, TARGET_RECEIVER);
    bendLeg(targets, targetAt, sensors, transmitterAt, kneeMetres, 1, out, TARGET_TRANSMITTER);
    clear(out, TRANSMITTER_RECEIVER, 6);
  },

  pathMetres: (rangeMetres) => rangeMetres,
} as const satisfies RangeModel;
