import { Chance } from '../../../linalg/chance.js';
import { cross, dot, subtract, unit, type Vec3 } from '../../../linalg/vector.js';
import { robustSigma } from '../statistics.js';
import { principalAxes, type PrincipalAxes } from './principal-axes.js';

export interface Slab extends PrincipalAxes {
  /** Half of its thickness. */
  readonly band: number;
}

/** With a fifth of the points on a plane, this many draws of three miss it one time in fifty. */
const [DRAWS, VOTERS] = [500, 400];

export function isInSlab({ centre, axes: [normal], band }: Slab, x: number, y: number, z: number): boolean {
  return Math.abs((x - centre[0]) * normal[0] + (y - centre[1]) * normal[1] + (z - centre[2]) * normal[2]) <= band;
}

/**
 * The plane that most of some shuffled points lie within `gate` of, by random sample consensus. It is five standard
 * deviations of those points thick on each side, and no thinner than `leastBand`.
 */
export function largestPlane(points: readonly Vec3[], gate: number, leastBand: number): Slab | undefined {
  const [chance, voters] = [new Chance(2), points.slice(0, VOTERS)];
  let [slab, most]: [Slab | undefined, number] = [undefined, 5];
  for (let draw = 0; voters.length > most && draw < DRAWS && draw * (most / voters.length) ** 3 < 8; draw++) {
    const [a, b, c] = [0, 1, 2].map(() => voters[chance.below(voters.length)]);
    const normal = unit(cross(subtract(b, a), subtract(c, a)));
    const tried: Slab = { centre: a, axes: [normal, normal, normal], band: gate };
    let votes = 0;
    for (const point of voters) if (isInSlab(tried, point[0], point[1], point[2])) votes++;
    if (votes > most) [slab, most] = [tried, votes];
  }
  for (let round = 0; slab && round < 3; round++) {
    const last: Slab = slab;
    const inside = points.filter((point) => isInSlab(last, point[0], point[1], point[2]));
    const { centre, axes } = principalAxes(inside);
    const sigma = robustSigma(inside.map((point) => dot(subtract(point, centre), axes[0])));
    slab = { centre, axes, band: Math.max(leastBand, Math.min(5 * sigma, 3 * gate)) };
  }
  return slab;
}
