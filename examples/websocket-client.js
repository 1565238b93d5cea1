// Solves the paper's scene over a WebSocket and prints each iteration as it arrives.
// Usage: node examples/websocket-client.js [ws://127.0.0.1:8080]
import { readFileSync } from 'node:fs';
import WebSocket from 'ws';

const request = JSON.parse(readFileSync(new URL('paper-scene.json', import.meta.url), 'utf8'));
const socket = new WebSocket(`${process.argv[2] ?? 'ws://127.0.0.1:8080'}/ws/localize`);
const place = ({ id, mean }) => `${id} (${mean?.map((metres) => metres.toFixed(2)).join(', ')})`;

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

socket.on('error', (error) => fail(`Is the service running? ${error.message}`));
socket.on('open', () => socket.send(JSON.stringify({ type: 'solve', id: 'demo', request })));
socket.on('message', (data) => {
  const frame = JSON.parse(data);
  if (frame.type === 'iteration') {
    console.log(`iteration ${frame.iteration}: ${frame.targets.map(place).join('  ')}`);
    return;
  }
  if (frame.type === 'result') {
    for (const target of frame.result.targets) console.log(`${place(target)} ${target.status}`);
  } else {
    fail(frame.error?.detail ?? frame.type);
  }
  socket.close();
});
