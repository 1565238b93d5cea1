// Times the built `localize` on the requests on standard input, and prints each call's time, sorted.
// Plain Node runs this: a TypeScript loader would rewrite the built code, and slow it.
import { json } from 'node:stream/consumers';
import { localize } from '../dist/index.js';

const WARM_UP_MS = 1500;
const MEASURE_MS = 2000;
const LEAST_CALLS = 3;

const requests = await json(process.stdin);

function time(forMs) {
  const samples = [];
  const end = performance.now() + forMs;
  while (performance.now() < end || samples.length < Math.max(LEAST_CALLS, requests.length)) {
    const began = performance.now();
    localize(requests[samples.length % requests.length]);
    samples.push(performance.now() - began);
  }
  return samples.sort((a, b) => a - b);
}

time(WARM_UP_MS);
console.log(JSON.stringify(time(MEASURE_MS)));
