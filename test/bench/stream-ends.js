// The two ends of a loopback stream, each run in a process of its own: `send FILE`, and `bare|loop|viewed ADDRESS`.
// The path of the address is the number of points that is wanted.
import { Buffer } from 'node:buffer';
import console from 'node:console';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import process from 'node:process';
import { WebSocket, WebSocketServer } from 'ws';

const FRAME_BYTES = 12 * 20_000;

async function send(path) {
  const cloud = readFileSync(path);
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', async (socket, { url }) => {
    for (let sent = 0; sent < 12 * Number(url.slice(1)); sent += FRAME_BYTES) {
      const at = sent % cloud.length;
      await new Promise((resolve) => socket.send(cloud.subarray(at, at + FRAME_BYTES), resolve));
    }
    socket.close(1000);
  });
  await once(server, 'listening');
  console.log(`ws://127.0.0.1:${server.address().port}`);
}

async function bare(address) {
  const socket = new WebSocket(address);
  const tally = { points: 0, sum: 0 };
  let firstAt;
  socket.on('message', (frame) => {
    firstAt ??= performance.now();
    const bytes = frame.byteOffset % 4 === 0 ? frame : Buffer.from(frame);
    const floats = new Float32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
    let sum = 0;
    for (let k = 0; k < floats.length; k++) sum += floats[k];
    tally.sum += sum;
    tally.points += floats.length / 3;
  });
  await once(socket, 'close');
  console.log(JSON.stringify({ ...tally, seconds: (performance.now() - firstAt) / 1000 }));
}

async function loop(port) {
  const { run } = await import('../../dist/src/index.js');
  const region = { x: [0, 100], y: [0, 100], z: [-5, 30] };
  const config = { region, model: { net: '64x64' }, scanner: { driver: 'lines', format: 'float32', port, sigma: 0.1 } };
  const times = [];
  let [firstAt, lastAt] = [];
  const { report, error } = await run(config, {
    onSurface: () => times.push(performance.now()),
    onProgress: ({ phase }) => phase === 'scanning' && ((lastAt = performance.now()), (firstAt ??= lastAt)),
  });
  if (error) throw error;
  const surfaces = times.filter((time) => time <= lastAt).length;
  console.log(
    JSON.stringify({ points: report.points, dropped: report.dropped, surfaces, seconds: (lastAt - firstAt) / 1000 }),
  );
}

await { send, bare, loop }[process.argv[2]](process.argv[3]);
