import { cross, dot, norm, pointAt, unit, type Vec3 } from '../linalg/vector.js';
import { isClosed } from '../spline/closed.js';
import { footNearSamples } from '../spline/nearest/closest-point.js';
import { findFeet } from '../spline/nearest/find-feet.js';
import type { Surface } from '../spline/surface.js';
import { boxAround, type Box } from '../linalg/box.js';

/** The cubes along the longest side of a surface's box. */
const CUBES = 64;
/** Each cube holds its middle's u and the gradient of u, and then the same for v. */
const STRIDE = 8;
/** The trusted distance is at most this share of the surface's size, and this share where the surface may fold back. */
const [OPEN, FOLDED] = [0.02, 1e-3];

/** Projects a large cloud onto a bicubic surface, with the SIMD kernel. A lattice of cubes tells each search where to start. */
export class QuickFeet {
  /** A foot that is nearer than this is the nearest of all. */
  readonly trusted: number;
  private readonly box: Box;
  private readonly pitch: number;
  private readonly counts: readonly number[];
  /** Filled as points arrive. NaN until then. */
  private readonly starts: Float64Array;

  constructor(private readonly surface: Surface) {
    this.trusted = trustedDistance(surface);
    const { min, max } = boxAround(surface.controls);
    const [x, y, z] = min.map((low) => low - this.trusted);
    this.box = { min: [x, y, z], max };
    const sides = max.map((high, axis) => high - min[axis] + 2 * this.trusted);
    this.pitch = Math.max(...sides) / CUBES;
    this.counts = sides.map((side) => Math.ceil(side / this.pitch));
    this.starts = new Float64Array(STRIDE * this.counts[0] * this.counts[1] * this.counts[2]).fill(NaN);
  }

  /** Each point's u and v, and its signed distance. That is Infinity for a point that is surely beyond the trusted one. */
  project(points: Float64Array): { parameters: Float64Array; distances: Float64Array } {
    const { starts, pitch, surface } = this;
    const [[x0, y0, z0], [columns, rows, layers]] = [this.box.min, this.counts];
    const [[u0, u1], [v0, v1]] = [surface.u, surface.v].map(({ start, end }) => [start, end]);
    const count = points.length / 3;
    const [parameters, distances] = [new Float64Array(2 * count), new Float64Array(count).fill(Infinity)];
    const chosen = new Uint32Array(count);
    let length = 0;
    for (let k = 0; k < count; k++) {
      const x = (points[3 * k] - x0) / pitch;
      const y = (points[3 * k + 1] - y0) / pitch;
      const z = (points[3 * k + 2] - z0) / pitch;
      if (!(x >= 0 && x < columns && y >= 0 && y < rows && z >= 0 && z < layers)) continue;
      const at = STRIDE * (((x | 0) * rows + (y | 0)) * layers + (z | 0));
      if (Number.isNaN(starts[at]))
        this.fill(at, [x0 + pitch * ((x | 0) + 0.5), y0 + pitch * ((y | 0) + 0.5), z0 + pitch * ((z | 0) + 0.5)]);
      if (starts[at] === Infinity) continue;
      const dx = x - (x | 0) - 0.5;
      const dy = y - (y | 0) - 0.5;
      const dz = z - (z | 0) - 0.5;
      const u = starts[at] + dx * starts[at + 1] + dy * starts[at + 2] + dz * starts[at + 3];
      const v = starts[at + 4] + dx * starts[at + 5] + dy * starts[at + 6] + dz * starts[at + 7];
      parameters[2 * k] = u > u0 ? (u < u1 ? u : u1) : u0;
      parameters[2 * k + 1] = v > v0 ? (v < v1 ? v : v1) : v0;
      chosen[length++] = k;
    }
    findFeet(surface, points, parameters, { chosen: chosen.subarray(0, length), distances, outOf: 0 });
    return { parameters, distances };
  }

  private fill(at: number, middle: Vec3): void {
    const { surface, starts, pitch } = this;
    const { u, v, distance } = footNearSamples(surface, middle);
    starts[at] = Infinity;
    if (distance > this.trusted + (Math.sqrt(3) / 2) * pitch) return;
    const jet = surface.derivatives(u, v, new Float64Array(18));
    const [alongU, alongV] = [pointAt(jet, 1), pointAt(jet, 2)];
    const normal = cross(alongU, alongV);
    const away: Vec3 = [middle[0] - jet[0], middle[1] - jet[1], middle[2] - jet[2]];
    [cross(alongV, normal), cross(normal, alongU)].forEach((dual, side) => {
      const [x, y, z] = dual.map((part) => part / dot(normal, normal) || 0);
      starts.set([[u, v][side] + dot([x, y, z], away), pitch * x, pitch * y, pitch * z], at + 4 * side);
    });
  }
}

/** A quarter of the tightest radius of curvature. A sheet that faces one way has no other fold within that. */
function trustedDistance(surface: Surface): number {
  const [us, vs] = [surface.u, surface.v].map((basis) => basis.subdivide(Math.max(1, Math.ceil(32 / basis.spans))));
  const facing = surface.normal(us[us.length >> 1], vs[vs.length >> 1]);
  const jet = new Float64Array(18);
  let [curvature, isOpen] = [0, !isClosed(surface)];
  for (const u of us) {
    for (const v of vs) {
      surface.derivatives(u, v, jet);
      const [alongU, alongV] = [pointAt(jet, 1), pointAt(jet, 2)];
      const area = cross(alongU, alongV);
      const normal = unit(area);
      const [l, m, n] = [3, 4, 5].map((k) => dot(normal, pointAt(jet, k)));
      const mean =
        (l * dot(alongV, alongV) - 2 * m * dot(alongU, alongV) + n * dot(alongU, alongU)) / (2 * norm(area) ** 2);
      const gaussian = (l * n - m * m) / norm(area) ** 2;
      curvature = Math.max(curvature, Math.abs(mean) + Math.sqrt(Math.max(0, mean * mean - gaussian)));
      isOpen &&= dot(normal, facing) > 0.2;
    }
  }
  return Math.min(0.25 / curvature, (isOpen ? OPEN : FOLDED) * surface.size) || 0;
}
