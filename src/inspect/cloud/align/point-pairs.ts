import { clamp, cross, dot, norm, scale, subtract, unit } from '../../../linalg/vector.js';
import { composePoses, invertPose, stepPose, type Pose } from '../../pose.js';
import { frameOf } from './principal-axes.js';
import type { SurfacePoint } from './surface-points.js';

/** Steps of a pair's length over the nominal's size, and of an angle over a half turn, as in the paper. */
const [LENGTHS, ANGLES] = [25, 15];
const KEYS = LENGTHS * ANGLES * 64;
/** A feature that more pairs than this share, as those on one plane do, tells too little to be worth its time. */
const COMMON = 1500;

/** With the point as its origin, and the normal as x. */
function frameAt({ point, normal }: SurfacePoint): Pose {
  const across = unit(cross(normal, Math.abs(normal[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0]));
  return frameOf({ centre: point, axes: [normal, across, cross(normal, across)] });
}

const angleStep = (cosine: number): number =>
  Math.min(ANGLES - 1, Math.floor((ANGLES * Math.acos(clamp(cosine, -1, 1))) / Math.PI));

/** Gives each pair's feature, which no motion and no sign of the second normal changes, and its bearing in turns. */
function eachPair(
  first: SurfacePoint,
  others: readonly SurfacePoint[],
  size: number,
  take: (key: number, bearing: number) => void,
): void {
  const [, y, z] = invertPose(frameAt(first)).rotation;
  for (const { point, normal } of others) {
    const line = subtract(point, first.point);
    const length = norm(line);
    const step = Math.floor((LENGTHS * length) / size);
    if (!(step >= 1 && step < LENGTHS)) continue;
    const slopes = 8 * angleStep(Math.abs(dot(normal, line)) / length) + angleStep(Math.abs(dot(normal, first.normal)));
    const key = 64 * (ANGLES * step + angleStep(dot(first.normal, line) / length)) + slopes;
    take(key, Math.atan2(dot(line, z), dot(line, y)) / (2 * Math.PI));
  }
}

/** Guesses a pose from any part of a shape, by the votes of pairs of points (Drost, Ulrich, Navab and Ilic 2010). */
export class PointPairs {
  /** For each feature: the first place and the bearing of each pair that has it, in turn. */
  private readonly pairs = new Array<number[] | undefined>(KEYS).fill(undefined);

  constructor(
    private readonly places: readonly SurfacePoint[],
    private readonly size: number,
  ) {
    places.forEach((place, k) => eachPair(place, places, size, (key, turn) => (this.pairs[key] ??= []).push(k, turn)));
  }

  /** Two motions from the cloud to the shape for each of its first `count` points, one for each sign of its normal. */
  guesses(cloud: readonly SurfacePoint[], count: number): Pose[] {
    const turns = 2 * ANGLES;
    const firsts = cloud
      .slice(0, count)
      .flatMap(({ point, normal }) => [1, -1].map((sign) => ({ point, normal: scale(normal, sign) })));
    return firsts.map((first) => {
      const votes = new Float32Array(turns * this.places.length);
      eachPair(first, cloud, this.size, (key, bearing) => {
        const pairs = this.pairs[key];
        if (!pairs || pairs.length > 2 * COMMON) return;
        const weight = 1 / Math.sqrt(pairs.length + 20);
        for (let at = 0; at < pairs.length; at += 2)
          votes[turns * pairs[at] + (Math.floor(turns * (pairs[at + 1] - bearing + 2) + 0.5) % turns)] += weight;
      });
      let best = 0;
      for (let k = 1; k < votes.length; k++) if (votes[k] > votes[best]) best = k;
      const spin = stepPose([0, 0, 0], [(2 * Math.PI * (best % turns)) / turns, 0, 0]);
      const place = this.places[Math.floor(best / turns)];
      return composePoses(frameAt(place), composePoses(spin, invertPose(frameAt(first))));
    });
  }
}
