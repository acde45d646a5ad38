import { concatMap, concatWith, defer, endWith, ignoreElements, map, Subject, takeWhile, tap } from 'rxjs';
import type { Observable } from 'rxjs';
import type { Reading } from '../motion/reading.js';
import type { Command } from './command.js';
import type { Assessment, Evidence } from './estimator/estimator.js';

/** The four stages of the loop. Each is a function from what the one before it gives. */
export interface Stages {
  /** Emits once, when the scan is over, with all that the scanners have seen. */
  readonly scan$: Observable<Evidence>;
  readonly assess: (evidence: Evidence) => Promise<Assessment>;
  readonly plan: (assessment: Assessment) => Promise<Command>;
  /** Emits a command's readings once they are on the disk, and completes when the probe stands clear again. */
  readonly obey: (command: Command, assessment: Assessment) => Observable<readonly Reading[]>;
}

/**
 * The loop. It emits each command once that has been carried out, and the last one says why to stop.
 *
 *     points$ ──┐
 *               ├─ evidence$ ─ estimate$ ─ commands$ ─ guard ─ probe ─┐
 *     touches$ ─┘                                                     │
 *        └────────────────────────────────────────────────────────────┘
 *
 * A command is made only from the reading before it, and waits for the command before it, so one is in flight at most.
 * Since a reading goes round before the probe has lifted, the next target is planned during the lift.
 */
export function streams({ scan$, assess, plan, obey }: Stages): Observable<Command> {
  return defer(() => {
    const touches$ = new Subject<readonly Reading[]>();
    const evidence$ = scan$.pipe(concatWith(touches$.pipe(map((readings) => ({ readings })))));
    const estimate$ = evidence$.pipe(concatMap(assess));
    const commands$ = estimate$.pipe(
      concatMap(async (assessment) => ({ assessment, command: await plan(assessment) })),
      takeWhile(({ command }) => command.kind !== 'stop', true),
    );
    return commands$.pipe(
      concatMap(({ command, assessment }) =>
        obey(command, assessment).pipe(
          tap((readings) => touches$.next(readings)),
          ignoreElements(),
          endWith(command),
        ),
      ),
    );
  });
}
