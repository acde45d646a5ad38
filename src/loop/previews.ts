import { defer, filter, map, of, repeat, concatMap, timer, type Observable } from 'rxjs';
import type { Estimate } from '../filter/kalman-filter.js';
import { estimateFrom } from '../model/estimate-data.js';
import type { EstimatorThread } from './estimator/thread.js';
import type { ScanIntake } from './scan-intake.js';

const PERIOD_MS = 175;

/**
 * Quick surfaces while a scan goes on. The estimator gets a copy of the voxels only when it is idle, so nothing queues up
 * behind it, and a slow solve costs surfaces but never points.
 * @param isWanted Whether anybody is watching.
 */
export function previews(
  estimator: EstimatorThread,
  intake: ScanIntake,
  isWanted: () => boolean,
): Observable<Estimate> {
  let [sentAt, sentPoints] = [-Infinity, 0];
  return defer(() => of(intake.points)).pipe(
    filter((points) => points > sentPoints && isWanted()),
    concatMap((points) => {
      [sentAt, sentPoints] = [performance.now(), points];
      return estimator.call('preview', intake.state());
    }),
    map(estimateFrom),
    repeat({ delay: () => timer(Math.max(sentAt + PERIOD_MS - performance.now(), isWanted() ? 5 : PERIOD_MS)) }),
  );
}
