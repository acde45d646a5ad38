import { Chance } from '../../linalg/chance.js';
import { PointTree } from '../../linalg/point-tree.js';
import { pointAt, type Vec3 } from '../../linalg/vector.js';

/** At most `count` of a cloud's finite points, shuffled, so that any first few are a sample too. It is the same every time. */
export function sampleOf(points: Float64Array, count: number): Vec3[] {
  const [total, chance] = [points.length / 3, new Chance(1)];
  const length = Math.min(count, total);
  const sample: Vec3[] = [];
  for (let k = 0; k < length; k++) {
    const [from, to] = [Math.floor((k * total) / length), Math.floor(((k + 1) * total) / length)];
    const point = pointAt(points, from + chance.below(to - from));
    if (!Number.isFinite(point[0] + point[1] + point[2])) continue;
    const other = chance.below(sample.push(point));
    sample[sample.length - 1] = sample[other];
    sample[other] = point;
  }
  return sample;
}

export function packed(points: readonly Vec3[]): Float64Array {
  const all = new Float64Array(3 * points.length);
  for (let k = 0; k < points.length; k++) for (let axis = 0; axis < 3; axis++) all[3 * k + axis] = points[k][axis];
  return all;
}

export type NeighbourSearch = (place: Vec3, count: number) => { found: Uint32Array; squared: Float64Array };

/** Finds the nearest few of some points, with their squared distances, rising. The next search overwrites the answer. */
export function neighboursAmong(points: readonly Vec3[]): NeighbourSearch {
  let tree: PointTree | undefined;
  let answer = { found: new Uint32Array(0), squared: new Float64Array(0) };
  return (place, count) => {
    const length = Math.min(count, points.length);
    if (answer.found.length !== length) answer = { found: new Uint32Array(length), squared: new Float64Array(length) };
    if (length > 0) (tree ??= new PointTree(packed(points))).nearest(place, answer.squared, answer.found);
    return answer;
  };
}
