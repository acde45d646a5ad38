import { Net, type NetSize } from '../../filter/net.js';
import type { PatchCloud } from '../cloud/patch-cloud.js';
import { DEGREE } from '../../spline/basis.js';
import { interpolated } from '../../spline/design.js';
import { Surface } from '../../spline/surface.js';

/**
 * Lee, Wolberg and Shin's multilevel B-spline approximation, as Moon and Ko give it. Each level has twice the cells a
 * side of the one before, and approximates what those have left. The last has the net that is asked for.
 */
export function mba(cloud: PatchCloud, size: NetSize): Surface {
  const spans = size.map((count) => count - DEGREE);
  const planeAt = (level: number): Surface => {
    const [u, v] = spans.map((count) => DEGREE + Math.ceil(count / 2 ** level));
    const net = Net.uniform([u, v]);
    return Surface.plane(net.u, net.v, [0, 0, 0], cloud.width, cloud.height);
  };
  const levels = Math.ceil(Math.log2(Math.max(...spans)));
  const mean = cloud.points.reduce((sum, value, at) => (at % 3 === 2 ? sum + value : sum), 0) / cloud.count;
  let surface = approximated(
    cloud,
    interpolated(planeAt(levels), () => mean),
  );
  for (let level = levels - 1; level >= 0; level--) {
    const coarser = surface;
    surface = approximated(
      cloud,
      interpolated(planeAt(level), (u, v) => coarser.point(u, v)[2]),
    );
  }
  return surface;
}

/** Equations 3 and 4. Each point's wish for a control point counts by the square of that one's own basis product. */
function approximated({ points, width, height }: PatchCloud, surface: Surface): Surface {
  const { u, v } = surface;
  const controls = surface.controls.slice();
  const [wishes, weights] = [new Float64Array(u.count * v.count), new Float64Array(u.count * v.count)];
  const [a, b] = [new Float64Array(4), new Float64Array(4)];
  for (let at = 0; at < points.length; at += 3) {
    const corner = u.values(points[at] / width, a) * v.count + v.values(points[at + 1] / height, b);
    let [left, squares] = [points[at + 2], 0];
    for (let k = 0; k < 16; k++) {
      const product = a[k >> 2] * b[k & 3];
      left -= product * controls[3 * (corner + (k >> 2) * v.count + (k & 3)) + 2];
      squares += product * product;
    }
    for (let k = 0; k < 16; k++) {
      const [product, control] = [a[k >> 2] * b[k & 3], corner + (k >> 2) * v.count + (k & 3)];
      wishes[control] += (product * product * product * left) / squares;
      weights[control] += product * product;
    }
  }
  wishes.forEach((wish, k) => (controls[3 * k + 2] += wish / (weights[k] || 1)));
  return surface.withControls(controls);
}
