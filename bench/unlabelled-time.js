// Times the built `localizeUnlabelled` once on each request on standard input, after a warm-up.
// Plain Node runs this: a TypeScript loader would rewrite the built code, and slow it.
import { json } from 'node:stream/consumers';
import { localizeUnlabelled } from '../dist/index.js';

const { warmUp, requests } = await json(process.stdin);
for (const request of warmUp) localizeUnlabelled(request);
const timesMs = requests.map((request) => {
  const began = performance.now();
  localizeUnlabelled(request);
  return performance.now() - began;
});
console.log(JSON.stringify(timesMs));
