// Times the built `localize` with WebAssembly and without, in turns, so that a busy machine slows both alike.
// Plain Node runs this: a TypeScript loader would rewrite the built code, and slow it.
import { json } from 'node:stream/consumers';
import { localize } from '../dist/index.js';

const { requests, rounds } = await json(process.stdin);
const { WebAssembly } = globalThis;

function cpuMsPerCall(host) {
  globalThis.WebAssembly = host;
  const began = process.cpuUsage();
  for (const request of requests) localize(request);
  const { user, system } = process.cpuUsage(began);
  return (user + system) / 1000 / requests.length;
}

const round = () => ({ plainMs: cpuMsPerCall(undefined), simdMs: cpuMsPerCall(WebAssembly) });
round();
console.log(JSON.stringify(Array.from({ length: rounds }, round)));
