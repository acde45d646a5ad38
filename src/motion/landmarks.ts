import { clamp, dot, norm, subtract, type Vec3 } from '../linalg/vector.js';
import type { MotionLimits } from './motion-limits.js';
import { placeOf, type Terrain } from './terrain.js';
import type { TouchCycle } from './touch-cycle.js';

/** A place where the ball is known to come to rest, and the surface's normal there. */
export interface Landmark {
  readonly centre: Vec3;
  readonly normal: Vec3;
  readonly sigma: number;
  /** How much higher the machine has read the part of late. In a pause, any share of that may have gone again. */
  readonly drift?: number;
}

/** A height is known if a touch there can stop within the overtravel: its sigma is at most this share of that. */
export const KNOWN_SHARE = 0.2;

/**
 * Touches a landmark again, going no further past it than the overtravel allows, and lifts.
 * Returns how much higher it lies now, along its normal and beyond its drift, or undefined if the probe did not trigger.
 */
export async function revisit(cycle: TouchCycle, landmark: Landmark): Promise<number | undefined> {
  const { centre, normal, sigma, drift = 0 } = landmark;
  const { region, toCentre } = cycle.guard.limits;
  const aim: Vec3 = [clamp(centre[0], ...region.x), clamp(centre[1], ...region.y), centre[2] + drift - toCentre];
  const found = await cycle.fromAbove(aim, sigma, cycle.pastSurface(sigma));
  await cycle.lift();
  if (!found) return undefined;
  const [shift, cooled] = [dot(subtract(found.contact, aim), normal), -drift * normal[2]];
  return shift - clamp(shift, Math.min(0, cooled), Math.max(0, cooled));
}

/** Of the difference between a landmark and its repeat. A run may have found its probe noisier than the config says. */
export const repeatSigma = (cycle: TouchCycle, { sigma }: Landmark): number =>
  Math.hypot(Math.max(cycle.guard.limits.sigma, sigma), sigma);

/** Those that the probe can get to. The config may have gained an obstacle since they were made. */
export function reachable(cycle: TouchCycle, landmarks: readonly Landmark[]): Landmark[] {
  const { obstacles, toCentre, floor } = cycle.guard.limits;
  const isOpen = (centre: Vec3, lowest = cycle.floorUnder(centre)): boolean =>
    !obstacles.blocks(centre) && (lowest === floor || centre[2] - toCentre - cycle.pastSurface(0) >= lowest);
  return landmarks.filter(({ centre }) => isOpen(centre));
}

/** The nearest first, to keep the travel short. Then those that differ most in place and in slope. */
export function spreadOut(known: readonly Landmark[], count: number, from: Vec3, size: number): Landmark[] {
  const best = (score: (landmark: Landmark) => number): Landmark =>
    known.reduce((a, b) => (score(b) > score(a) ? b : a));
  const unlike = (a: Landmark, b: Landmark): number =>
    norm(subtract(a.centre, b.centre)) / size + 2 * norm(subtract(a.normal, b.normal));
  if (known.length === 0) return [];
  const chosen = [best(({ centre }) => -Math.hypot(centre[0] - from[0], centre[1] - from[1]))];
  while (chosen.length < Math.min(count, known.length)) {
    chosen.push(best((landmark) => Math.min(...chosen.map((other) => unlike(landmark, other)))));
  }
  return chosen;
}

/** The surest and most level of the places whose height is known from a scan. */
export function scannedLandmarks(terrain: Terrain, { overtravel, tipRadius }: MotionLimits): Landmark[] {
  const { heights, sigmas, rows, columns } = terrain;
  const [corner, next] = [placeOf(terrain, 0), placeOf(terrain, rows + 1)];
  const found = [...heights.keys()].flatMap((node): Landmark[] => {
    const [i, j] = [Math.floor(node / rows), node % rows];
    if (i % (columns - 1) === 0 || j % (rows - 1) === 0) return [];
    const slopes = [rows, 1].map(
      (stride, axis) => (heights[node + stride] - heights[node - stride]) / (2 * (next[axis] - corner[axis])),
    );
    const stretch = Math.hypot(1, ...slopes);
    const sigma = Math.max(...[0, 1, -1, rows, -rows].map((stride) => sigmas[node + stride])) * stretch;
    if (!(sigma <= KNOWN_SHARE * overtravel && Number.isFinite(heights[node]))) return [];
    const normal: Vec3 = [-slopes[0] / stretch, -slopes[1] / stretch, 1 / stretch];
    return [{ centre: [...placeOf(terrain, node), heights[node] + tipRadius * stretch], normal, sigma }];
  });
  const better = (list: Landmark[], cost: (one: Landmark) => number): Landmark[] =>
    list.sort((a, b) => cost(a) - cost(b)).slice(0, Math.ceil(list.length / 2));
  return better(
    better(found, ({ sigma }) => sigma),
    ({ normal }) => -normal[2],
  );
}
