import type { Vec3 } from '../../../linalg/vector.js';
import { Motions } from '../../motions.js';
import { Located, type Nominal, type NominalPlace } from '../../nominal.js';
import { applyPose, type Pose } from '../../pose.js';
import { robustSigma } from '../statistics.js';
import { closeness, fitClosestPoints, meanOf } from './closest-points.js';
import type { Slab } from './planes.js';
import { searchPose } from './search.js';
import { findTables } from './tables.js';

export interface Aligned {
  /** Takes the measured frame to the nominal's. */
  readonly back: Pose;
  /** The planes of the tables, in the measured frame. */
  readonly tables: readonly Slab[];
  /** What was fitted and what was held. Absent if nothing was fitted. */
  readonly motions?: Motions;
}

/** The coarse alignment works to this share of the nominal's size, or to the tolerance if that is more. */
const GATE = 0.003;
/** The points of the sample that the first steps use, and that tell which motions are determined. */
const FEW = 2000;
/** The fine fit's scale in standard deviations. At 5 it is 96% as efficient as plain least squares. */
const SCALE = 5;

/** Where a shuffled sample of a cloud lies on the nominal, and what of it is table. With `isFitted` false it stays at `start`. */
export function alignCloud(
  nominal: Nominal,
  sample: readonly Vec3[],
  start: Pose,
  isFitted: boolean,
  tolerance = 0,
): Aligned {
  const gate = Math.max(GATE * nominal.size, Math.min(tolerance, 10 * GATE * nominal.size));
  const leastBand = Math.max(Math.min(gate, tolerance) / 4, gate / 100);
  const coarse = isFitted ? searchPose(nominal, sample, start, gate) : start;
  const tables = findTables(nominal, sample, coarse, gate, leastBand);
  const unfitted = { back: coarse, tables: tables.slabs };
  if (!isFitted) return unfitted;

  const points = sample.filter((point) => !tables.has(...point));
  const few = points.slice(0, FEW);
  const feet = feetOf(nominal, points, coarse, 3 * gate);
  if (feet.length === 0) return unfitted;
  const motions = new Motions(feet);
  const widthAt = (back: Pose): number => {
    const sigma = robustSigma(feetOf(nominal, few, back, 3 * gate).map(({ offset }) => offset));
    return Math.max(SCALE * sigma, tolerance / 2, 1e-3 * gate);
  };
  const fit = (from: Pose, scales: [number, number], steps: number, some = few): Pose =>
    fitClosestPoints(nominal, some, from, { scales, steps, settling: 8, motions });

  let back = fit(coarse, [2 * gate, gate], 2);
  if (motions.held.length > 0) {
    // The search moves freely, so the motions that are held are taken from the start if that fits as well.
    const held = fit(start, [10 * gate, gate], 8);
    const [own, free] = [held, back].map((pose) => meanOf(closeness(nominal, few, pose, gate)));
    if (own > free - 0.001) back = held;
  }
  back = fit(back, [gate, widthAt(back)], 4);
  const width = widthAt(back);
  return { back: fit(back, [width, width], 1, points), tables: tables.slabs, motions };
}

/** The feet of the first points that lie within `reach` of the chosen faces. */
function feetOf(
  nominal: Nominal,
  points: readonly Vec3[],
  back: Pose,
  reach: number,
): (NominalPlace & { offset: number })[] {
  const [found, feet]: [Located, ReturnType<typeof feetOf>] = [new Located(), []];
  for (let k = 0; k < points.length && feet.length < FEW; k++) {
    if (!nominal.locate(...applyPose(back, points[k]), found, reach) || found.onRim) continue;
    const { point, normal, facet, face } = nominal.placeAt(found.triangle, found.s, found.t);
    feet.push({ point, normal, facet, face, offset: found.offset });
  }
  return feet;
}
