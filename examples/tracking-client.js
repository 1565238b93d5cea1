// Sends 20 s of a drone's scans over a WebSocket, as four radars would, and prints the tracks of each report.
// Usage: node examples/tracking-client.js [ws://127.0.0.1:8080]
import WebSocket from 'ws';

const network = {
  receivers: [
    { id: 'north', position: [0, 900] },
    { id: 'east', position: [900, 0] },
    { id: 'south', position: [100, -800] },
    { id: 'west', position: [-800, 200] },
  ],
  rangeKind: 'direct',
  rangeSigma: 2,
  rangeRateSigma: 0.3,
  region: { min: [-1000, -1000], max: [1000, 1000] },
  motion: 'drone',
};

/** In place of a radar: the drone flies east from (100, 200) at 12 m/s. */
function look({ id, position }, time) {
  const [east, north] = [100 + 12 * time - position[0], 200 - position[1]];
  const range = Math.hypot(east, north);
  return { time, receiver: id, detections: [{ range: Math.round(range), rangeRate: (12 * east) / range }] };
}

const socket = new WebSocket(`${process.argv[2] ?? 'ws://127.0.0.1:8080'}/ws/track`);
const send = (frame) => socket.send(JSON.stringify(frame));
const place = ({ id, mean, status }) =>
  `${id} (${mean.map((metres) => metres.toFixed(1)).join(', ')}) ${status}`;

socket.on('error', (error) => {
  console.error(`Is the service running? ${error.message}`);
  process.exitCode = 1;
});
socket.on('open', () => {
  send({ type: 'open', network });
  for (let turn = 0; turn < 80; turn++)
    send({ type: 'scans', scans: [look(network.receivers[turn % 4], turn / 4)] });
  // Its answer comes after all the reports. Put it in the next `network` to go on with the same tracks.
  send({ type: 'state' });
});
socket.on('message', (data) => {
  const frame = JSON.parse(data);
  if (frame.type === 'report')
    console.log(`${frame.time} s: ${frame.tracks.map(place).join('  ') || 'no tracks'}`);
  if (frame.type === 'state') socket.close();
  if (frame.type === 'error') {
    console.error(frame.error.detail);
    process.exitCode = 1;
    socket.close();
  }
});
