// A backend for the viewer's watch mode: it measures moving targets and posts their ranges to a channel.
// Usage: node examples/moving-targets.js [--url http://127.0.0.1:8080] [--channel demo] [--targets 6]
// If the service has keys, put one in ECHOFIX_KEY.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';

const { values: options } = parseArgs({
  options: {
    url: { type: 'string', default: 'http://127.0.0.1:8080' },
    channel: { type: 'string', default: 'demo' },
    targets: { type: 'string', default: '6' },
  },
});
const FRAME_MS = 200;
const RANGE_SIGMA_METRES = 4;
const SPEED_METRES_PER_SECOND = 25;

// The transmitter is the default one, at the origin.
const receivers = [
  { id: 'north', position: [40, 420] },
  { id: 'east', position: [480, 90] },
  { id: 'harbour', position: [290, -370] },
  { id: 'ridge', position: [-310, -350] },
  { id: 'west', position: [-470, 160] },
];

/** Each target flies an oval of its own. */
function positionOf(target, seconds) {
  const share = (step) => ((target + 1) * step) % 1;
  const radiusMetres = 70 + 90 * share(0.755);
  const outMetres = 90 + 190 * share(0.57);
  const bearing = 2 * Math.PI * share(0.618);
  const angle = target + ((target % 2 ? 1 : -1) * SPEED_METRES_PER_SECOND * seconds) / radiusMetres;
  return [
    outMetres * Math.cos(bearing) + 1.3 * radiusMetres * Math.cos(angle),
    outMetres * Math.sin(bearing) + 0.8 * radiusMetres * Math.sin(angle),
  ];
}

const normal = () => Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());

function measure(target, seconds) {
  const [x, y] = positionOf(target, seconds);
  return receivers.map(({ id, position }) => ({
    target: `drone ${target + 1}`,
    receiver: id,
    range: Math.hypot(x, y) + Math.hypot(x - position[0], y - position[1]) + RANGE_SIGMA_METRES * normal(),
  }));
}

const base = options.url.replace(/\/+$/, '');
const query = new URLSearchParams({ channel: options.channel });
const key = process.env.ECHOFIX_KEY;
const headers = { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) };

/** Returns what went wrong, if anything did. */
async function post(frame) {
  const seconds = (frame * FRAME_MS) / 1000;
  const measurements = Array.from({ length: Number(options.targets) }, (_, target) =>
    measure(target, seconds),
  ).flat();
  const body = JSON.stringify({ receivers, measurements, rangeSigma: RANGE_SIGMA_METRES, meta: { frame } });
  try {
    const response = await fetch(`${base}/localize?${query}`, { method: 'POST', headers, body });
    const answer = await response.json();
    return response.ok ? undefined : answer.detail;
  } catch {
    return `No answer from ${base}. Is the service running?`;
  }
}

console.log(`Open ${base}/?${query} to watch. Ctrl+C stops.`);
let lastFault;
for (let frame = 0; ; frame++) {
  const [fault] = await Promise.all([post(frame), sleep(FRAME_MS)]);
  if (fault && fault !== lastFault) console.error(fault);
  lastFault = fault;
}
