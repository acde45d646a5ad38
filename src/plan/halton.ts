import { extent, valueAt } from '../filter/region.js';
import { haltonSquare } from '../linalg/halton.js';
import { following } from './following.js';
import type { Briefing, Planner, Target } from './planner.js';
import type { ScanGap } from '../evidence/scan-gaps.js';

export interface StrategySettings {
  /** The share t of the Halton touches that go on the boundary. */
  readonly boundaryShare: number;
}

const WHOLE_REGION: ScanGap = { u: [0, 1], v: [0, 1], contains: () => true };

/** Section 5.3 of Huang and Qian: low-discrepancy touches in the scan's gaps or, if it has none, everywhere. */
export function haltonPlanner({ holes }: Briefing, { boundaryShare }: StrategySettings): Planner {
  return following(sample(holes.length > 0 ? holes : [WHOLE_REGION], boundaryShare));
}

/** Each gap has a sequence of its own, and they take turns so that all are sampled equally densely. */
function* sample(gaps: readonly ScanGap[], boundaryShare: number): Generator<Target> {
  const queues = gaps.map((gap) => ({ gap, sequence: haltonSquare(boundaryShare), density: 0 }));
  for (;;) {
    const queue = queues.reduce((sparsest, other) => (other.density < sparsest.density ? other : sparsest));
    const { gap } = queue;
    queue.density += 1 / (extent(gap.u) * extent(gap.v));
    const point = queue.sequence.next().value;
    const [u, v] = [valueAt(gap.u, point.u), valueAt(gap.v, point.v)];
    if (gap.contains(u, v)) yield { u, v };
  }
}
