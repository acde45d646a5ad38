import { Footprint } from '../../evidence/footprint.js';
import { Misfit } from '../../evidence/misfit.js';
import type { Net } from '../../filter/net.js';
import { sum } from '../../linalg/averages.js';
import { begin, partsFor, rangeOf, sharedArray, type Task } from '../../linalg/shared-work.js';
import { addScaled } from '../../linalg/vector.js';
import { PatchCloud, type CloudData } from './patch-cloud.js';
import { knotsOf, netFrom, type Knots } from './plain-data.js';
import { patchData, surfaceFrom, type PatchData } from '../../spline/patch-data.js';
import type { Surface } from '../../spline/surface.js';
import { heightDistances } from '../../spline/nearest/height-distances.js';
import type { Outline } from '../../spline/trim/outline.js';
import type { Patch } from '../../spline/patch.js';

/** Each part of a pass hands over a whole lattice, so there are few. */
const LATTICE_PARTS = 8;

export interface Measured {
  /** Signed, for each point. */
  readonly distances: Float32Array;
  readonly rms: number;
  readonly maxDistance: number;
}

/** The distance from each point to the surface. The points keep the parameters of their feet. */
export function measure(cloud: PatchCloud, surface: Patch): Measured {
  const distances = sharedArray(Float32Array, cloud.count);
  cloud.project(surface, { distances, far: foldDistance(cloud, surface) });
  return summarized(distances, [sumsOf(distances, cloud.weights)]);
}

/**
 * The same for a surface of heights over the cloud's rectangle, where the points' projections serve as parameters.
 * @param meanwhile What this thread does while others start on the points.
 */
export function measureHeights(cloud: PatchCloud, surface: Surface, meanwhile?: () => void): Measured {
  cloud.forgetFeet();
  const distances = sharedArray(Float32Array, cloud.count);
  const finish = begin(MEASURE, { ...cloud.data, distances, surface: patchData(surface) }, partsFor(cloud.count));
  meanwhile?.();
  return summarized(distances, finish());
}

export const MEASURE: Task<CloudData & { distances: Float32Array; surface: PatchData }, Sums> = {
  name: 'measure',
  prepare(input) {
    const [surface, outOf] = [surfaceFrom(input.surface), input.distances.length];
    const write = heightDistances(surface, [input.width, input.height], { far: foldDistance(input, surface), outOf });
    return (part, parts) => {
      const { points, weights } = PatchCloud.part(input, part, parts);
      const distances = input.distances.subarray(...rangeOf(outOf, part, parts));
      write(points, distances);
      return sumsOf(distances, weights);
    };
  },
};

const foldDistance = ({ width, height }: Pick<CloudData, 'width' | 'height'>, { u, v }: Patch): number =>
  Math.min(width / u.spans, height / v.spans) / 4;

/** Of some distances: their weighted squares, their weights, and the largest. */
type Sums = Float64Array;

function sumsOf(distances: Float32Array, weights?: Float64Array): Sums {
  let squares = 0;
  let total = 0;
  let largest = 0;
  for (let k = 0; k < distances.length; k++) {
    const weight = weights ? weights[k] : 1;
    const size = Math.abs(distances[k]);
    squares += weight * size * size;
    total += weight;
    if (size > largest) largest = size;
  }
  return Float64Array.of(squares, total, largest);
}

function summarized(distances: Float32Array, parts: readonly Sums[]): Measured {
  const [squares, total, largest] = [0, 1, 2].map((k) => parts.map((sums) => sums[k]));
  return { distances, rms: Math.sqrt(sum(squares) / (sum(total) || 1)), maxDistance: Math.max(...largest) };
}

/** Other threads start on it at once. The function that is returned finishes it. */
export function beginMisfit(cloud: PatchCloud, distances: Float32Array, net: Net): () => Misfit {
  const finish = begin(MISFIT, { ...cloud.data, distances, net: knotsOf(net) }, partsFor(cloud.count, LATTICE_PARTS));
  return () => {
    const misfit = new Misfit(net);
    for (const bins of finish()) addScaled(misfit.bins, bins, 1);
    return misfit;
  };
}

export const MISFIT: Task<CloudData & { distances: Float32Array; net: Knots }, Float64Array> = {
  name: 'misfit',
  prepare(input) {
    const net = netFrom(input.net);
    return (part, parts) => {
      const [cloud, misfit] = [PatchCloud.part(input, part, parts), new Misfit(net)];
      const distances = input.distances.subarray(...rangeOf(input.points.length / 3, part, parts));
      misfit.addAll(cloud.places, distances, cloud.weights);
      return misfit.bins;
    };
  },
};

/** The widest gap that a surface is trusted across has this radius, and is as wide as one of its cells. */
export const bridgedBy = ({ u, v }: Patch, { width, height }: PatchCloud): number =>
  Math.sqrt((width * height) / Math.max(u.count * v.count, 100)) / 2;

/** Where the points' parameters are now. Other threads start on it at once, and the function that is returned finishes it. */
export function beginFootprint(cloud: PatchCloud): () => Footprint {
  const finish = begin(FOOTPRINT, cloud.data, partsFor(cloud.count, LATTICE_PARTS));
  return () => {
    const footprint = new Footprint(cloud.width, cloud.height);
    for (const marks of finish()) footprint.join(marks);
    return footprint;
  };
}

export const outlineOf = (
  cloud: PatchCloud,
  surface: Patch,
  footprint = beginFootprint(cloud)(),
): Outline | undefined => footprint.outline(bridgedBy(surface, cloud), undefined, { surface, clouds: [cloud.points] });

export const FOOTPRINT: Task<CloudData, Uint8Array> = {
  name: 'footprint',
  prepare: (input) => (part, parts) => {
    const footprint = new Footprint(input.width, input.height);
    footprint.addAll(PatchCloud.part(input, part, parts).places);
    return footprint.marks;
  },
};
