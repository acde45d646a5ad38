// The two ends of a loopback stream, each run in a process of its own: `send FILE`, and `bare|loop|viewed ADDRESS`.
// The path of the address is the number of points that is wanted.
/* global AbortController */
import { Buffer } from 'node:buffer';
import { spawn } from 'node:child_process';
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

/** Asks for scenes as fast as a page could. Drawing them is the browser's cost, and not the loop's. */
async function watch(url) {
  const socket = new WebSocket(url.replace('http', 'ws').replace('/?', '/live?'));
  const ask = () => socket.send('{"do":"ready"}');
  await once(socket.on('open', ask).on('message', ask), 'close');
}

async function loop(port, viewed) {
  const { run } = await import('../../dist/src/index.js');
  const { parseConfig } = await import('../../dist/src/config/config.js');
  const { LiveStage } = await import('../../dist/src/view/live/live-stage.js');
  const { serveView } = await import('../../dist/src/view/live/server.js');
  const region = { x: [0, 100], y: [0, 100], z: [-5, 30] };
  const config = { region, model: { net: '64x64' }, scanner: { driver: 'lines', format: 'float32', port, sigma: 0.1 } };
  const times = [];
  let [firstAt, lastAt] = [];
  const stage =
    viewed && new LiveStage('.', parseConfig(config), { stop: new AbortController(), endScan: new AbortController() });
  const server = stage && (await serveView(stage));
  if (server) await once(spawn(process.execPath, [process.argv[1], 'watch', server.url], { stdio: 'ignore' }), 'spawn');
  const { report, error } = await run(config, {
    ...stage?.hooks,
    onSurface: (estimate) => (times.push(performance.now()), stage?.hooks.onSurface(estimate)),
    onProgress: ({ phase }) => phase === 'scanning' && ((lastAt = performance.now()), (firstAt ??= lastAt)),
  });
  await server?.close();
  if (error) throw error;
  const surfaces = times.filter((time) => time <= lastAt).length;
  console.log(
    JSON.stringify({ points: report.points, dropped: report.dropped, surfaces, seconds: (lastAt - firstAt) / 1000 }),
  );
}

await { send, bare, loop, watch, viewed: (port) => loop(port, true) }[process.argv[2]](process.argv[3]);
