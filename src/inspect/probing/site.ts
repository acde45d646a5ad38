import { along, cross, dot, norm, subtract, unit, type Vec3 } from '../../linalg/vector.js';
import type { Nominal } from '../nominal.js';

/** A place on the nominal, in the nominal's frame. */
export interface Site {
  readonly point: Vec3;
  readonly normal: Vec3;
  readonly face: number;
}

/** The square of the distance between two sites. The two sides of a thin wall are no neighbours. */
export function squaredApart({ point: a, normal }: Site, other: Site): number {
  const b = other.point;
  const dx = a[0] - b[0];
  const dy = a[1] - b[1];
  const dz = a[2] - b[2];
  const squared = dx * dx + dy * dy + dz * dz;
  return dot(normal, other.normal) > -0.5 ? squared : Infinity;
}

/** The index of the best by a score, or -1 if none scores above -Infinity. */
export function bestOf(count: number, score: (k: number) => number): number {
  let [best, top] = [-1, -Infinity];
  for (let k = 0; k < count; k++) {
    const value = score(k);
    if (value <= top || Number.isNaN(value)) continue;
    best = k;
    top = value;
  }
  return best;
}

/** The index of the nearest of the allowed sites, or -1. */
export function nearestOf(sites: readonly Site[], to: Site, allowed?: readonly boolean[]): number {
  let best = -1;
  let least = Infinity;
  for (let k = 0; k < sites.length; k++) {
    const squared = allowed?.[k] === false ? Infinity : squaredApart(to, sites[k]);
    if (squared >= least) continue;
    best = k;
    least = squared;
  }
  return best;
}

/** Steps of one length from a site, in evenly spread directions. A step that would leave the face ends on its edge. */
export function stepsFrom(
  nominal: Nominal,
  from: Site,
  length: number,
  count: number,
): (Site & { readonly isCutShort: boolean })[] {
  const { point, normal, face } = from;
  const first = unit(cross(normal, Math.abs(normal[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0]));
  const second = cross(normal, first);
  return Array.from({ length: count }, (_, k) => (2 * Math.PI * (k + 0.5)) / count).flatMap((angle) => {
    const aim = along(along(point, first, length * Math.cos(angle)), second, length * Math.sin(angle));
    const found = nominal.nearest(aim);
    const isOwn = found.face === face;
    // An edge may be given to either of its faces.
    if (!isOwn && !(found.offset > 0 && Math.abs(dot(subtract(found.point, point), normal)) < 0.2 * length)) return [];
    const own = isOwn ? found.normal : normal;
    const isCutShort = norm(cross(subtract(aim, found.point), own)) > 0.1 * length;
    return isOwn || isCutShort ? { point: found.point, normal: own, face, isCutShort } : [];
  });
}
