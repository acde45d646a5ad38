import { Subject } from 'rxjs';
import type { Mark, ThinnedScan, Trace } from '../evidence/trace.js';
import type { Estimate } from '../filter/kalman-filter.js';
import type { Inspected } from '../inspect/verdict.js';
import type { Vec3 } from '../linalg/vector.js';
import { estimateFrom } from '../model/estimate-data.js';
import type { Command } from './command.js';
import type { Assessment, Extras } from './estimator/estimator.js';
import type { LiveFaces } from './estimator/live-faces.js';
import type { Progress } from './report.js';

/** What a run has measured and what it plans, for a view to draw. */
export interface LiveEvidence {
  readonly history: Trace['history'];
  readonly marks: () => Mark[];
  readonly specks: () => ThinnedScan;
  readonly upcoming: () => Vec3[];
  /** Missing while the part is one face. */
  readonly divided?: LiveFaces;
  /** Against a nominal: the verdict as things stand. The specks are then the estimated deviations. */
  readonly inspection?: Omit<Inspected, 'nominal'>;
}

/** Where a run shows itself to its watchers. What nobody has subscribed to is not worked out. */
export class Outlets {
  readonly estimate$ = new Subject<Estimate>();
  readonly commands$ = new Subject<Command>();
  readonly progress$ = new Subject<Progress>();
  readonly evidence$ = new Subject<LiveEvidence>();
  private specks: ThinnedScan = { kept: [], rejected: [] };

  get wanted(): Extras {
    return { estimate: this.estimate$.observed, trace: this.evidence$.observed };
  }

  show({ estimate, trace, touches, bound95 }: Assessment, scan: Pick<Progress, 'points' | 'dropped'>): void {
    this.progress$.next({ phase: 'probing', ...scan, touches, bound95 });
    if (estimate) this.estimate$.next(estimateFrom(estimate));
    if (!trace) return;
    const specks = (this.specks = trace.specks ?? this.specks);
    const { history, marks, upcoming, divided, inspection } = trace;
    this.evidence$.next({
      history,
      divided,
      inspection,
      marks: () => [...marks],
      specks: () => specks,
      upcoming: () => [...upcoming],
    });
  }

  complete(): void {
    for (const outlet of [this.estimate$, this.commands$, this.progress$, this.evidence$]) outlet.complete();
  }
}
