import { Footprint } from '../estimate/footprint.js';
import { Misfit } from '../estimate/misfit.js';
import type { Net } from '../estimate/net.js';
import type { PatchCloud } from '../estimate/patch-cloud.js';
import type { Outline } from '../spline/outline.js';
import type { Patch } from '../spline/patch.js';

export interface Measured {
  /** Signed, for each point. */
  readonly distances: Float32Array;
  readonly rms: number;
  readonly maxDistance: number;
}

/** The distance from each point to the surface. The points keep the parameters of their feet. */
export function measure(cloud: PatchCloud, surface: Patch): Measured {
  const { count, weights } = cloud;
  const distances = new Float32Array(count);
  const cell = Math.min(cloud.width / surface.u.spans, cloud.height / surface.v.spans);
  cloud.project(surface, { distances, far: cell / 4 });
  let [squares, total, maxDistance] = [0, 0, 0];
  for (let k = 0; k < count; k++) {
    const weight = weights ? weights[k] : 1;
    squares += weight * distances[k] * distances[k];
    total += weight;
    if (Math.abs(distances[k]) > maxDistance) maxDistance = Math.abs(distances[k]);
  }
  return { distances, rms: Math.sqrt(squares / (total || 1)), maxDistance };
}

export function misfitOf({ parameters, weights, count }: PatchCloud, distances: Float32Array, net: Net): Misfit {
  const misfit = new Misfit(net);
  for (let k = 0; k < count; k++)
    misfit.add(parameters[2 * k], parameters[2 * k + 1], distances[k], weights ? weights[k] : 1);
  return misfit;
}

/** The surface is trusted across a gap as wide as one of its cells. */
export function outlineOf({ parameters, count, width, height }: PatchCloud, cells: number): Outline | undefined {
  const footprint = new Footprint(width, height);
  for (let k = 0; k < count; k++) footprint.add(parameters[2 * k], parameters[2 * k + 1]);
  return footprint.outline(Math.sqrt((width * height) / Math.max(cells, 100)) / 2);
}
