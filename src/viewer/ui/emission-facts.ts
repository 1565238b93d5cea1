// What the inspector says of a target's emission, and of the speed of its signal.
import { statedSpeedOf } from '../display/arrivals.ts';
import type { Node } from '../display/nodes.ts';
import { figure, metres, seconds, speedWords, timeToStep } from '../display/words.ts';
import type { Trial } from '../state/store.ts';

export type Fact = readonly [name: string, value: string];

/** Offsets count at the stated speed, which a watcher is not told. */
export function emissionTimeFacts({ key, emission }: Node, trial: Trial): Fact[] {
  if (emission?.time === undefined) return [];
  const { request, run, trueOffsetsMetres } = trial;
  const { time, offset } = emission;
  const speed = request ? statedSpeedOf(request.fields) : run.outcome?.result.propagationSpeed?.mean;
  const unit = time.includes('T') ? '' : ' s';
  if (speed === undefined)
    return [
      ['Emitted at', time + unit],
      ['Known to', `σ ${metres(offset.sigma)} of travel`],
    ];
  const stepSeconds = offset.sigma / speed / 100;
  const trueMetres = trueOffsetsMetres?.get(key);
  const facts: Fact[] = [
    ['Emitted at', `${timeToStep(time, stepSeconds)}${unit} ±\u00a0${seconds(offset.sigma / speed)}`],
  ];
  if (trueMetres !== undefined)
    facts.push(['True time', `${timeToStep((trueMetres / speed).toFixed(18), stepSeconds)} s`]);
  return facts;
}

export function speedFacts({ role }: Node, { run, trueSpeedMetresPerSecond: truth }: Trial): Fact[] {
  const speed = run.outcome?.result.propagationSpeed;
  if (role !== 'target' || !speed) return [];
  return [['Signal speed', speedWords(speed) + (truth === undefined ? '' : `, truly ${figure(truth)}`)]];
}
