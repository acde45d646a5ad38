import { Footprint } from '../evidence/footprint.js';
import type { HeightField } from '../model/face.js';
import { KEPT_SPECKS, REJECTED_SPECKS, thinned, type Mark, type Specks, type Trace } from '../evidence/trace.js';
import { along, type Vec3 } from '../linalg/vector.js';
import type { Outline } from '../spline/outline.js';
import type { Digitization } from './digitization.js';
import type { Reading } from '../motion/reading.js';

/** What a run has measured and what it plans, as of the moment that each is asked for. */
export interface Evidence {
  readonly history: Trace['history'];
  readonly marks: () => Mark[];
  readonly specks: () => Specks;
  readonly upcoming: () => Vec3[];
}

export const evidenceOf = ({ model, readings, history, targeting }: Digitization): Evidence => ({
  history,
  marks: () => marksOf(model, readings),
  specks: () => specksOf(model),
  upcoming: () => targeting.upcoming.map(({ u, v }) => model.reducible.surface.point(u, v)),
});

const STATES = { kept: 'kept', suspect: 'kept', doubted: 'held', rejected: 'rejected', rim: 'rejected' } as const;

/** What the model makes of each reading. */
function marksOf({ gate, reducible: { surface } }: HeightField, readings: readonly Reading[]): Mark[] {
  let touches = 0;
  return readings.map(({ kind, centre, tipRadius }) => {
    if (kind === 'miss') return { state: 'miss', point: along(centre, [0, 0, -1], tipRadius), distance: 0 };
    const touch = gate.touches[touches++];
    return { state: STATES[touch.state], point: touch.contact, distance: touch.residual(surface) * touch.normal[2] };
  });
}

/** The centroids of a few of the scans' voxels. */
function specksOf({ scans, region, reducible: { surface } }: HeightField): Specks {
  const origin = [region.x[0], region.y[0], (region.z[0] + region.z[1]) / 2];
  const pick = (stray: number, wanted: number): number[] =>
    scans.flatMap(({ centroids: { points }, places, strays }) => {
      const all = [...strays.keys()].filter((k) => strays[k] === stray);
      return [...thinned(all.length, Math.floor(wanted / scans.length))].flatMap((n) => {
        const [k, u, v] = [all[n], places[2 * all[n]], places[2 * all[n] + 1]];
        const point = origin.map((start, axis) => start + points[3 * k + axis]);
        return [...point, (point[2] - surface.point(u, v)[2]) * surface.normal(u, v)[2]];
      });
    });
  return { kept: pick(0, KEPT_SPECKS), rejected: pick(1, REJECTED_SPECKS) };
}

/**
 * The part of the region that was measured. A probe's touches vouch for the gaps between them up to `maxGap`, and a scan
 * alone for those up to a cell of the net.
 */
export function outlineOf({ coverage, scans, gate, net }: HeightField, maxGap: number): Outline | undefined {
  const { width, height } = coverage;
  const footprint = new Footprint(width, height);
  for (const scan of scans) scan.forEachKept((u, v) => footprint.add(u, v));
  for (const { u, v } of gate.inModel) footprint.add(u, v);
  const bridged = gate.inModel.length > 0 ? maxGap / 2 + coverage.step : Math.sqrt((width * height) / net.cells) / 2;
  return footprint.outline(bridged, (u, v) => coverage.inScope(u, v));
}
