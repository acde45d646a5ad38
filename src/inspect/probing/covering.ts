import type { Vec3 } from '../../linalg/vector.js';
import { bestOf, squaredApart, type Site } from './site.js';

export interface CoveringTask {
  /** Each of these is to get a touch within `radius`. */
  readonly places: readonly Site[];
  readonly radius: number;
  /** The touches that are made, or settled on. */
  readonly fixed: readonly Site[];
  /** The site nearest to a point at which the probe may be aimed. */
  readonly seat: (near: Site) => Site;
}

/** The shares of a greedy covering's touches that are tried, and the rounds in which they are then spread. */
const [SHARES, ROUNDS, SEATED_ROUNDS] = [[0.68, 0.75, 0.82], 36, 4];

/** The square of each place's distance from the nearest of some sites, or from those that `squares` already holds. */
export function gapsOf(places: readonly Site[], sites: readonly Site[], squares?: Float64Array): Float64Array {
  const gaps = squares?.slice() ?? new Float64Array(places.length).fill(Infinity);
  for (const site of sites)
    for (let k = 0; k < gaps.length; k++) gaps[k] = Math.min(gaps[k], squaredApart(site, places[k]));
  return gaps;
}

/** Few sites that leave no place further than the radius from a touch, as far as the probe can get to them. */
export function covering(task: CoveringTask): Site[] {
  const before = gapsOf(task.places, task.fixed);
  const greedy = patched(task, before, []);
  return SHARES.map((share) => spread(task, before, greedy.slice(0, Math.round(share * greedy.length))))
    .map((sites) => patched(task, before, sites))
    .reduce((best, sites) => (sites.length < best.length ? sites : best), greedy);
}

/** Adds a site in the widest gap, again and again. */
function patched({ places, radius, seat }: CoveringTask, before: Float64Array, start: readonly Site[]): Site[] {
  const sites = [...start];
  for (let gaps = gapsOf(places, sites, before); ;) {
    const known = gaps;
    const widest = bestOf(gaps.length, (k) => (known[k] > radius ** 2 ? Math.min(known[k], 1e300) : -Infinity));
    if (widest < 0) return sites;
    const site = seat(places[widest]);
    if (squaredApart(site, places[widest]) > radius ** 2) gaps[widest] = 0;
    else gaps = gapsOf(places, sites.slice(sites.push(site) - 1), gaps);
  }
}

/** Lloyd's rounds, with each place weighted by a high power of its distance, so that the widest gaps close. */
function spread({ places, radius, seat }: CoveringTask, before: Float64Array, start: readonly Site[]): Site[] {
  const points = Float64Array.from(places.flatMap(({ point }) => point));
  let sites = [...start];
  for (let round = 0; round < ROUNDS && sites.length > 0; round++) {
    const centres = Float64Array.from(sites.flatMap(({ point }) => point));
    const sums = new Float64Array(4 * sites.length);
    const power = 1 + (5 * round) / ROUNDS;
    for (let k = 0; k < before.length; k++) {
      const [x, y, z] = [points[3 * k], points[3 * k + 1], points[3 * k + 2]];
      let [owner, least] = [-1, before[k]];
      for (let at = 0; at < centres.length; at += 3) {
        const squared = (centres[at] - x) ** 2 + (centres[at + 1] - y) ** 2 + (centres[at + 2] - z) ** 2;
        if (squared >= least) continue;
        owner = at / 3;
        least = squared;
      }
      if (owner < 0) continue;
      const weight = (least / radius ** 2) ** power + 1e-12;
      for (let axis = 0; axis < 4; axis++) sums[4 * owner + axis] += weight * (axis < 3 ? points[3 * k + axis] : 1);
    }
    sites = sites.map((site, k) => {
      const total = sums[4 * k + 3];
      const toward = (axis: number): number =>
        site.point[axis] + (total > 0 ? (sums[4 * k + axis] / total - site.point[axis]) / (0.4 + power) : 0);
      const moved = { ...site, point: [toward(0), toward(1), toward(2)] as Vec3 };
      return round < ROUNDS - SEATED_ROUNDS ? moved : seat(moved);
    });
  }
  return sites;
}
