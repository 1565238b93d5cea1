// h = |x − t| + |x − r| − |t − r|: how much longer the echo's path is than the direct signal's.
// The baseline moves with the sensors, so ∂h/∂r = unit(r − x) − unit(r − t). Singular where
// `bistatic` is, and at t = r.
import { bistatic } from './bistatic.ts';
import { bendLeg, measureLeg } from './leg.ts';
import { BY_RECEIVER, BY_TRANSMITTER, type RangeModel, TRANSMITTER_RECEIVER, VALUE } from './range-model.ts';

const alongBaseline = new Float64Array(3);

export const excess = {
  name: 'excess',
  description: 'the bistatic range minus the baseline from transmitter to receiver, as passive radars report',
  usesTransmitter: true,
  sensorGain: 2,

  predict(link, out, at) {
    bistatic.predict(link, out, at);
    const { sensors, receiverAt, transmitterAt, kneeMetres } = link;
    out[at + VALUE] -= measureLeg(sensors, transmitterAt, sensors, receiverAt, kneeMetres, alongBaseline, 0);
    for (let axis = 0; axis < 3; axis++) {
      out[at + BY_RECEIVER + axis] -= alongBaseline[axis];
      out[at + BY_TRANSMITTER + axis] += alongBaseline[axis];
    }
  },

  curvature(link, out) {
    bistatic.curvature(link, out);
    const { sensors, receiverAt, transmitterAt, kneeMetres } = link;
    bendLeg(sensors, transmitterAt, sensors, receiverAt, kneeMetres, -1, out, TRANSMITTER_RECEIVER);
  },

  pathMetres: (rangeMetres, baselineMetres) => rangeMetres + baselineMetres,
} as const satisfies RangeModel;
