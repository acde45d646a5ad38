import type { Chart } from '../filter/chart.js';
import { extent, valueAt, type Region } from '../filter/region.js';
import type { Vec3 } from '../linalg/vector.js';

const UP: Vec3 = [0, 0, 1];

/** The level plane through the middle of a region, with u along x and v along y. A face on it is a height z(x, y). */
export function planeChart({ x, y, z }: Region): Chart {
  const [left, front, level] = [x[0], y[0], valueAt(z, 0.5)];
  const [width, height] = [extent(x), extent(y)];
  return {
    width,
    height,
    depth: extent(z),
    point: (u, v) => [left + u * width, front + v * height, level],
    normal: () => UP,
    locate: (point) => ({ u: (point[0] - left) / width, v: (point[1] - front) / height, offset: point[2] - level }),
  };
}
