import type { Mark, ThinnedScan, Trace } from '../evidence/trace.js';
import { along, type Vec3 } from '../linalg/vector.js';
import type { Model } from '../model/model.js';
import type { Digitization } from './digitization.js';
import type { Reading } from '../motion/reading.js';

/** What a run has measured and what it plans, as of the moment that each is asked for. */
export interface Evidence {
  readonly history: Trace['history'];
  readonly marks: () => Mark[];
  readonly specks: () => ThinnedScan;
  readonly upcoming: () => Vec3[];
}

export const evidenceOf = ({ model, readings, history, targeting }: Digitization): Evidence => ({
  history,
  marks: () => marksOf(model, readings),
  specks: () => model.thinnedScan(),
  upcoming: () => targeting.upcoming.map(({ u, v }) => model.mainFace.reducible.surface.point(u, v)),
});

/** What the model makes of each reading. */
function marksOf(model: Model, readings: readonly Reading[]): Mark[] {
  const touches = model.marks();
  let next = 0;
  return readings.map(({ kind, centre, tipRadius }) =>
    kind === 'miss' ? { state: 'miss', point: along(centre, [0, 0, -1], tipRadius), distance: 0 } : touches[next++],
  );
}
