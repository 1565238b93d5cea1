// h = 2|x − r|: out and back, as a monostatic radar or a sonar measures it. Singular at x = r.
import { SumOfLegs } from './sum-of-legs.ts';

export const roundTrip = new SumOfLegs('roundTrip', 'receiver to target and back, with no transmitter', {
  toReceiver: 2,
  toTransmitter: 0,
  baseline: 0,
});
