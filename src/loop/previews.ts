import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { Observable } from 'rxjs';
import { fieldEstimate } from '../model/error-bars.js';
import { Field } from '../filter/field.js';
import type { Estimate } from '../filter/kalman-filter.js';
import { Net, netSizeFor } from '../filter/net.js';
import type { Sketch } from '../model/preview.js';
import { extent } from '../filter/region.js';
import { Surface } from '../spline/surface.js';
import type { Config } from '../config/config.js';
import type { ScanIntake } from './scan-intake.js';

const PERIOD_MS = 175;
/** Cells a side, for a run whose net sizes itself. */
const SPANS = 32;

/**
 * Surfaces from a worker while a scan goes on. The worker gets a copy of the voxels only when it is idle, so nothing
 * queues up behind it, and a slow solve costs surfaces but never points.
 */
export function previews({ region, model }: Config, intake: ScanIntake): Observable<Estimate> {
  return new Observable((subscriber) => {
    const [width, height] = [extent(region.x), extent(region.y)];
    const size = model.net ?? netSizeFor(SPANS, width, height);
    const net = Net.uniform(size);
    const worker = new Worker(createRequire(import.meta.url).resolve('#preview-worker'), {
      workerData: { region, size },
      execArgv: [],
    });
    let [sentAt, sentPoints] = [0, 0];
    let timer: NodeJS.Timeout | undefined;

    const send = (): void => {
      if (intake.points === sentPoints) return void (timer = setTimeout(send, PERIOD_MS / 8));
      [sentAt, sentPoints] = [performance.now(), intake.points];
      const scans = intake.state();
      worker.postMessage(
        scans,
        scans.map(({ voxels }) => voxels.records.buffer as ArrayBuffer),
      );
    };
    worker.on('message', ({ controls, variances }: Sketch) => {
      timer = setTimeout(send, Math.max(0, sentAt + PERIOD_MS - performance.now()));
      const field = new Field(width / height).map((_, node) => variances[node]);
      subscriber.next(fieldEstimate(new Surface(net.u, net.v, controls), field));
    });
    worker.on('error', (error) => subscriber.error(error));
    send();
    return () => {
      clearTimeout(timer);
      void worker.removeAllListeners('message').terminate();
    };
  });
}
