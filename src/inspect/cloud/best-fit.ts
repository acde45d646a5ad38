import { along, dot, pointAt } from '../../linalg/vector.js';
import { minimax } from '../minimax.js';
import type { Motions } from '../motions.js';
import { Located, type Nominal } from '../nominal.js';
import { applyPose, composePoses, IDENTITY, invertPose, type Pose } from '../pose.js';
import type { LocalMean } from './local-means.js';

export interface BestFit {
  /** Moves the measured places, in the nominal's frame. */
  readonly step: Pose;
  /** At each place, after that step. */
  readonly deviations: Float64Array;
  /** The largest of |deviation| + margin. */
  readonly value: number;
}

/** One linear step goes about this share of the nominal's size at most. */
const LINEAR_REACH = 0.01;
const MAX_ROUNDS = 12;

/** The minimax fit of measured places. Each round finds their feet again, so that a long slide is judged as it is. */
export function bestFit(
  nominal: Nominal,
  motions: Motions,
  means: readonly LocalMean[],
  margins: Float64Array,
): BestFit {
  const size = motions.determined.length;
  const points = means.map(({ point, normal, deviation }) => along(point, normal, deviation));
  const found = new Located();
  const measure = (step: Pose): { offsets: Float64Array; rows: Float64Array } => {
    const [offsets, rows] = [new Float64Array(points.length), new Float64Array(size * points.length)];
    points.forEach((measured, k) => {
      const point = applyPose(step, measured);
      nominal.locate(point[0], point[1], point[2], found);
      let normal = pointAt(nominal.topology.normals, found.triangle);
      offsets[k] = found.onRim ? dot([found.dx, found.dy, found.dz], normal) : found.offset;
      // A place that has slid round an edge still speaks for its own face.
      if (dot(normal, means[k].normal) < 0.9) {
        normal = means[k].normal;
        offsets[k] = dot(point, normal) - dot(means[k].point, normal);
      }
      rows.set(motions.row(point, normal), size * k);
    });
    return { offsets, rows };
  };
  const first = measure(IDENTITY);
  const judged = (step: Pose, { offsets, rows } = measure(step)): BestFit & { rows: Float64Array } => {
    const deviations = offsets.map((offset, k) => means[k].deviation + offset - first.offsets[k]);
    const value = deviations.reduce((most, d, k) => Math.max(most, Math.abs(d) + margins[k]), -Infinity);
    return { step, deviations, rows, value };
  };

  let best = judged(IDENTITY, first);
  for (let round = 0, reach = LINEAR_REACH * nominal.size; round < MAX_ROUNDS && best.value > 0; round++) {
    const { motion, value } = minimax(best, margins, reach);
    if (best.value - value < 2e-3 * best.value) break;
    const tried = judged(composePoses(invertPose(motions.step(motion)), best.step));
    if (tried.value < best.value) best = tried;
    else reach /= 8;
  }
  return best;
}
