// 100 million points from a rosbridge link that keeps breaking, and then 5,000 touches from a GRBL link that does too.
import { once } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Encoder } from 'cbor-x';
import { WebSocketServer } from 'ws';
import { run } from '../../src/index.js';
import { parseConfig } from '../../src/config/config.js';
import { replay } from '../../src/loop/estimator/replay.js';
import { readingsIn } from '../support/journal-file.js';
import { largestDifference } from '../support/random-geometry.js';
import { workshop } from '../support/workshop.js';
import { inFolder } from './built.js';
import { frankeCloud } from './clouds.js';
import { table } from './table.js';
import { noiseOf } from '../../src/model/relearn.js';

const [POINTS, TOUCHES, WIDTH, BREAK_EVERY] = [100e6, 5000, 50_000, 400];
const MARKS = [500, 2500, TOUCHES];
const cbor = new Encoder({ useRecords: false, tagUint8Array: false });
const FIELDS = ['x', 'y', 'z'].map((name, k) => ({ name, offset: 4 * k, datatype: 7, count: 1 }));

async function bridge() {
  const cloud = Buffer.from(new Float32Array(frankeCloud(4e6, 2000).map((value) => value / 1000)).buffer);
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  let sent = 0;
  server.on('connection', async (socket) => {
    await once(socket, 'message');
    do {
      const at = (12 * WIDTH * sent) % cloud.length;
      const msg = {
        width: WIDTH,
        height: 1,
        point_step: 12,
        fields: FIELDS,
        data: cloud.subarray(at, at + 12 * WIDTH),
      };
      await new Promise((done) => socket.send(cbor.encode({ op: 'publish', topic: '/cloud', msg }), done));
    } while (++sent % BREAK_EVERY !== 0);
    socket.close(sent * WIDTH < POINTS ? 1011 : 1000);
  });
  await once(server, 'listening');
  return server;
}

/** The filter as its touches have left it, against one that is built from all the evidence under the same prior. */
function drift(model) {
  const { solver, measurements, lackOfFit } = model.mainFace;
  const updated = solver.filter.offsets.slice();
  solver.build(solver.net, measurements.scans, measurements.gate.inModel, (touch) => noiseOf(touch, lackOfFit));
  return largestDifference(updated, solver.filter.offsets);
}

export default async function benchmark() {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const server = await bridge();
  const shop = await workshop('grbl', { faults: [2500, 7500].map((at) => ({ kind: 'disconnect', at })) });
  const scanner = { driver: 'rosbridge', port: `ws://127.0.0.1:${server.address().port}`, sigma: 0.1 };
  const config = shop.config({}, { scanner, model: { net: '32x32' }, stop: { maxTouches: TOUCHES } });
  const rows = [];
  const note = (label) => {
    shop.moves.length = shop.lines.length = 0;
    [1, 2].forEach(() => collect());
    if (!rows.some(([known]) => known === label))
      rows.push([label, Math.round(process.memoryUsage.rss() / 2 ** 20), '']);
  };
  const onProgress = ({ phase, points, touches }) => {
    if (phase === 'scanning' && [10e6, 50e6, POINTS].includes(points)) note(`${points / 1e6} million points`);
    if (MARKS.includes(touches)) note(`${touches} touches`);
  };
  let [report, sittings] = [undefined, 0];
  await inFolder(async (path) => {
    do
      ({ report } = await run(config, {
        journal: path('journal'),
        checkpoint: path('scan'),
        resume: sittings++ > 0,
        onProgress,
      }));
    while (report.stopReason === 'failed' && sittings < 6);
    // The run's own filter is in its worker, so the same readings go through one here.
    let touches = 0;
    for (const model of replay(parseConfig(config), readingsIn(path('journal')), path('scan'))) {
      if (MARKS.includes(touches))
        rows.find(([label]) => label === `${touches} touches`)[2] = drift(model).toExponential(1);
      touches++;
    }
  });
  server.close();
  await shop.close();
  if (report.points !== POINTS || report.touches !== TOUCHES || sittings !== 3)
    throw new Error(`After ${sittings} sittings: ${JSON.stringify(report)}`);
  return table(['After', 'Resident memory, MB', 'Largest difference from a batch solve, mm'], rows);
}
