// h = |x − r|: a one-way range. Singular at x = r.
import { SumOfLegs } from './sum-of-legs.ts';

export const direct = new SumOfLegs('direct', 'target to receiver, with no transmitter', {
  toReceiver: 1,
  toTransmitter: 0,
  baseline: 0,
});
