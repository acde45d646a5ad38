import { setImmediate } from 'node:timers/promises';
import { distanceAbove, footprint, type Part, type Range } from './part.js';

/** A surface's distance from the part that it was measured on. */
export interface TrueError {
  readonly rms: number;
  readonly max: number;
  /** The share of the samples whose error is within 1.96 of their own sigma. */
  readonly within95: number;
}

/** How far a face is continued beyond its edge, as a share of the part's diagonal: 1.6 mm on a built-in part. */
const CONTINUED = 0.01;
const TURN_MS = 5;

/** A surface that overhangs an edge a little is not in error by the height of the wall under it. */
function errorAt(part: Part, x: number, y: number, z: number): number {
  if (!part.faces) {
    const error = Math.abs(distanceAbove(part, x, y, z));
    const reach = Math.min(error, CONTINUED * footprint(part));
    const clear = reach > 0 ? part.solid?.distance([x, y, z], reach) : undefined;
    return clear && clear < reach ? clear : error;
  }
  const reach = CONTINUED * footprint(part);
  const near = ([low, high]: Range, value: number): boolean => value >= low - reach && value <= high + reach;
  let least = Infinity;
  for (const face of part.faces) {
    if (face.role === 'part' && !(near(face.box.x, x) && near(face.box.y, y))) continue;
    const error = Math.abs(face.distanceAbove(x, y, z));
    if (error < least && (face.covers(x, y) || face.beyondEdge(x, y) <= reach)) least = error;
  }
  return least;
}

/** Yields after each sample, and returns the result. */
function* comparing(part: Part, samples: Float64Array): Generator<void, TrueError | undefined> {
  let [count, squares, max, within] = [0, 0, 0, 0];
  for (let at = 0; at < samples.length; at += 4) {
    const error = errorAt(part, samples[at], samples[at + 1], samples[at + 2]);
    yield;
    if (Number.isNaN(error)) continue;
    count++;
    squares += error * error;
    max = Math.max(max, error);
    if (error <= 1.96 * samples[at + 3]) within++;
  }
  return count === 0 ? undefined : { rms: Math.sqrt(squares / count), max, within95: within / count };
}

/** @param samples x, y, z and sigma of points on the surface. Those that are not over the part are left out. */
export function trueError(part: Part, samples: Float64Array): TrueError | undefined {
  const steps = comparing(part, samples);
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** The same, but timers and signals get through every few milliseconds. */
export async function trueErrorInTurns(part: Part, samples: Float64Array): Promise<TrueError | undefined> {
  const steps = comparing(part, samples);
  for (let until = 0; ;) {
    if (performance.now() > until) until = await setImmediate().then(() => performance.now() + TURN_MS);
    const step = steps.next();
    if (step.done) return step.value;
  }
}
