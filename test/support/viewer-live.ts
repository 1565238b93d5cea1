// A simulated network that reports on a channel, as fast as a test or a benchmark asks.
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { streamScans } from '../../src/api/simulate-scans.ts';

export const OVER_THE_SOLENT = {
  centre: { lat: 50.8, lon: -1.25, alt: 0 },
  rangeKind: 'excess',
  startTime: 1.76e9,
  halfWidth: 40e3,
};

/** `rename` gives the references their ids, and `alter` may change the network before it is opened. */
export async function openSimulatedFeed(
  url,
  channel,
  scene,
  { key, rename = String, alter = () => {} } = {},
) {
  const { network, scans } = streamScans({ seconds: 1e6, ...scene });
  const socket = new WebSocket(`${url.replace('http', 'ws')}/ws/track?${new URLSearchParams({ channel })}`, {
    headers: key ? { authorization: `Bearer ${key}` } : {},
  });
  await once(socket, 'open');
  const reports = [];
  let onState;
  socket.on('message', (data) => {
    const frame = JSON.parse(data);
    if (frame.type === 'report') reports.push(frame);
    if (frame.type === 'state') onState();
  });
  const send = (frame) => socket.send(JSON.stringify(frame));
  network.include = ['details'];
  alter(network);
  send({ type: 'open', network });
  let time = scene.startTime ?? 0;
  return {
    reports,
    send,
    close: () => socket.close(),
    /** Resolves when the tracker has taken in that many more seconds of the scans that `keep` passes. */
    advance(seconds, keep = () => true) {
      time += seconds;
      const steps = [scans.next().value];
      while (steps.at(-1).scan.time <= time) steps.push(scans.next().value);
      const references = steps
        .flatMap((step) => step.references)
        .map((one) => ({ ...one, id: rename(one.id) }));
      send({ type: 'scans', scans: steps.map(({ scan }) => scan).filter(keep), references });
      send({ type: 'state' });
      return new Promise((resolve) => (onState = resolve));
    },
  };
}
