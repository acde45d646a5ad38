import { Footprint } from '../evidence/footprint.js';
import { Misfit } from '../evidence/misfit.js';
import type { Net } from '../filter/net.js';
import type { PatchCloud } from './patch-cloud.js';
import { findFeet } from '../spline/find-feet.js';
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
  const distances = new Float32Array(cloud.count);
  cloud.project(surface, { distances, far: foldDistance(cloud, surface) });
  return summarized(distances, cloud.weights);
}

/** The same for a surface of heights over the cloud's rectangle, where the points' projections serve as parameters. */
export function measureHeights(cloud: PatchCloud, surface: Patch): Measured {
  const distances = new Float32Array(cloud.count);
  const search = { far: foldDistance(cloud, surface), outOf: cloud.count };
  cloud.forgetFeet();
  cloud.inBlocks((points, parameters, start) =>
    findFeet(surface, points, parameters, { ...search, distances: distances.subarray(start) }),
  );
  return summarized(distances, cloud.weights);
}

const foldDistance = ({ width, height }: PatchCloud, { u, v }: Patch): number =>
  Math.min(width / u.spans, height / v.spans) / 4;

function summarized(distances: Float32Array, weights?: Float64Array): Measured {
  let squares = 0;
  let total = 0;
  let maxDistance = 0;
  for (let k = 0; k < distances.length; k++) {
    const weight = weights ? weights[k] : 1;
    const size = Math.abs(distances[k]);
    squares += weight * size * size;
    total += weight;
    if (size > maxDistance) maxDistance = size;
  }
  return { distances, rms: Math.sqrt(squares / (total || 1)), maxDistance };
}

export function misfitOf(cloud: PatchCloud, distances: Float32Array, net: Net): Misfit {
  const [misfit, weights] = [new Misfit(net), cloud.weights];
  cloud.inBlocks((_, parameters, start) => {
    for (let at = 0, k = start; at < parameters.length; at += 2, k++)
      misfit.add(parameters[at], parameters[at + 1], distances[k], weights ? weights[k] : 1);
  });
  return misfit;
}

/** The surface is trusted across a gap as wide as one of its cells. */
export function outlineOf(cloud: PatchCloud, surface: Patch): Outline | undefined {
  const { width, height } = cloud;
  const footprint = new Footprint(width, height);
  cloud.inBlocks((_, parameters) => {
    for (let at = 0; at < parameters.length; at += 2) footprint.add(parameters[at], parameters[at + 1]);
  });
  const bridged = Math.sqrt((width * height) / Math.max(surface.u.count * surface.v.count, 100)) / 2;
  return footprint.outline(bridged, undefined, { surface, clouds: [cloud.points] });
}
