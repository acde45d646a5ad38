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

/** The sites near each place are listed afresh after so many rounds. */
const ROUNDS_A_LIST = 6;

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
  let near: number[][] = [];
  for (let round = 0; round < ROUNDS && sites.length > 0; round++) {
    const centres = Float64Array.from(sites.flatMap(({ point }) => point));
    if (round % ROUNDS_A_LIST === 0) near = sitesNear(points, centres, 1.7 * radius);
    const power = 1 + Math.floor((6 * round) / ROUNDS);
    const sums = pulls(points, centres, near, before, { radius, power });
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

const squaredBetween = (a: Float64Array, i: number, b: Float64Array, j: number): number =>
  (a[3 * i] - b[3 * j]) ** 2 + (a[3 * i + 1] - b[3 * j + 1]) ** 2 + (a[3 * i + 2] - b[3 * j + 2]) ** 2;

function sitesNear(points: Float64Array, centres: Float64Array, reach: number): number[][] {
  const lists: number[][] = [];
  for (let k = 0; 3 * k < points.length; k++) {
    const list: number[] = [];
    for (let j = 0; 3 * j < centres.length; j++)
      if (squaredBetween(points, k, centres, j) < reach * reach) list.push(j);
    lists.push(list);
  }
  return lists;
}

/** For each site, the weighted sums of x, y, z and 1 over the places that it is the nearest to. */
function pulls(
  points: Float64Array,
  centres: Float64Array,
  near: readonly (readonly number[])[],
  before: Float64Array,
  { radius, power }: { readonly radius: number; readonly power: number },
): Float64Array {
  const sums = new Float64Array((4 * centres.length) / 3);
  for (let k = 0; k < near.length; k++) {
    let owner = -1;
    let least = before[k];
    for (const j of near[k]) {
      const squared = squaredBetween(points, k, centres, j);
      if (squared >= least) continue;
      owner = j;
      least = squared;
    }
    if (owner < 0) continue;
    let weight = 1;
    for (let times = 0; times < power; times++) weight *= least / (radius * radius);
    for (let axis = 0; axis < 3; axis++) sums[4 * owner + axis] += weight * points[3 * k + axis];
    sums[4 * owner + 3] += weight;
  }
  return sums;
}
