import { median } from '../../../linalg/averages.js';
import { dot, subtract, type Vec3 } from '../../../linalg/vector.js';
import { neighboursAmong } from '../sample.js';
import { principalAxes } from './principal-axes.js';

export interface SurfacePoint {
  readonly point: Vec3;
  /** Of either sign, in a cloud. */
  readonly normal: Vec3;
}

const NEIGHBOURS = 10;
/** Fewer points than this do not show their surface, and all of them are kept. */
const LEAST_TO_JUDGE = 500;

/** The first `count` points of a sample with their normals, less the strays, which lie off their neighbours' plane. */
export function surfacePoints(sample: readonly Vec3[], count: number, gate: number): SurfacePoint[] {
  const near = neighboursAmong(sample);
  const judged = sample.slice(0, count).map((point) => {
    const { found, squared } = near(point, NEIGHBOURS + 1);
    const others = Array.from(found.subarray(found.length > 1 ? 1 : 0), (k) => sample[k]);
    const { centre, axes } = principalAxes(others);
    const height = (of: Vec3): number => Math.abs(dot(subtract(of, centre), axes[0]));
    const isOnPlane = height(point) <= Math.max(gate, 2 * median(others.map(height)));
    return { point, normal: axes[0], isOnPlane, area: squared[squared.length - 1] };
  });
  const usual = median(judged.map(({ area }) => area));
  return judged.filter(({ isOnPlane, area }) => sample.length < LEAST_TO_JUDGE || (isOnPlane && area <= 8 * usual));
}
