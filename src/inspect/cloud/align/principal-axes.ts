import { Matrix } from 'ml-matrix';
import { along, cross, pointAt, type Vec3 } from '../../../linalg/vector.js';
import { eigenvectors } from '../../motions.js';
import type { Pose } from '../../pose.js';

export interface PrincipalAxes {
  readonly centre: Vec3;
  /** Right-handed, from that of the least spread up. The first is the normal of the best plane. */
  readonly axes: readonly [Vec3, Vec3, Vec3];
}

export function principalAxes(points: readonly Vec3[]): PrincipalAxes {
  const centre = points.reduce<Vec3>((sum, point) => along(sum, point, 1 / points.length), [0, 0, 0]);
  const sums = new Float64Array(9);
  for (const point of points)
    for (let i = 0; i < 3; i++)
      for (let j = 0; j < 3; j++) sums[3 * i + j] += (point[i] - centre[i]) * (point[j] - centre[j]);
  const vectors = Float64Array.from(eigenvectors(Matrix.from1DArray(3, 3, sums)).flat());
  const [least, middle] = [pointAt(vectors, 0), pointAt(vectors, 1)];
  return { centre, axes: [least, middle, cross(least, middle)] };
}

/** The motion that takes the origin to the centre, and x, y and z to the axes. */
export function frameOf({ centre, axes: [x, y, z] }: PrincipalAxes): Pose {
  const row = (k: number): Vec3 => [x[k], y[k], z[k]];
  return { rotation: [row(0), row(1), row(2)], translation: centre };
}
