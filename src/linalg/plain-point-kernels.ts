import { PlainKernels } from './plain-kernels.js';

/**
 * A basis table starts with the number of spans, the first knot, the spans to a unit of u, and the last knot. Each span
 * then has its first knot, 1 / its width, its first B-spline, its number, and the 16 coefficients of its polynomials.
 */
export const [TABLE_HEAD, TABLE_RECORD] = [4, 20];
/** Each point is handed to a kernel as this many numbers. */
export const ROW = 6;
/** A triangle's own plane, and the three that stand on its edges and face outward: all four x, then y, z and the constant. */
export const PLANES = 16;
const MAX_STEPS = 8;

type FeetArguments = [
  rows: number,
  count: number,
  tableU: number,
  tableV: number,
  controls: number,
  columns: number,
  precision: number,
  patches: number,
];

export const patchesSize = (cells: number): number => 48 * cells + Math.ceil(cells / 8) + 8;

/** The bucket of a lattice's cube, among `mask` + 1, which is a power of two. */
export const bucketOf = (i: number, j: number, k: number, mask: number): number =>
  (Math.imul(i, 73856093) + Math.imul(j, 19349663) + (k | 0)) & mask;

/** The loops that run once for each point. */
export class PlainPointKernels extends PlainKernels {
  /**
   * Adds rows of u, v, weight w and `axes` offsets to their cells' sums, in local coordinates s and t.
   * A cell holds 7 x 8 sums of w sᵖ tᵠ, and then 4 x 4 sums of w sᵖ tᵠ offset for each axis.
   */
  sumCells(rows: number, count: number, tableU: number, tableV: number, sums: number, axes: number): void {
    const { heap } = this;
    for (let row = rows; row < rows + ROW * count; row += ROW) {
      const spanU = this.spanAt(tableU, heap[row]);
      const spanV = this.spanAt(tableV, heap[row + 1]);
      const s = this.localAt(spanU, heap[row]);
      const t = this.localAt(spanV, heap[row + 1]);
      const at = sums + (56 + 16 * axes) * (heap[spanU + 3] * heap[tableV] + heap[spanV + 3]);
      this.addPowers(at, heap[row + 2], s, t, 7, 8);
      for (let axis = 0; axis < axes; axis++)
        this.addPowers(at + 56 + 16 * axis, heap[row + 2] * heap[row + 3 + axis], s, t, 4, 4);
    }
  }

  /**
   * For rows of x, y, z, u and v: moves u and v to the point's foot on a surface by Gauss-Newton steps, and adds the
   * signed distance. It stops at a step of less than `precision` spans. Where a step is long or leaves the surface, or
   * the steps do not settle, u and v stay and the distance is NaN.
   * The SIMD twin keeps each cell's polynomials at `patches`. That is `patchesSize` long, and has a zero byte for each cell first.
   */
  findFeet(...[rows, count, tableU, tableV, controls, columns, precision]: FeetArguments): void {
    const { heap } = this;
    const jet = new Float64Array(9);
    for (let row = rows; row < rows + ROW * count; row += ROW) {
      let [u, v] = [heap[row + 3], heap[row + 4]];
      heap[row + 5] = NaN;
      for (let step = 0; step < MAX_STEPS; step++) {
        const [spanU, spanV] = [this.spanAt(tableU, u), this.spanAt(tableV, v)];
        const corner = controls + 3 * (heap[spanU + 2] * columns + heap[spanV + 2]);
        this.differentiate(spanU, this.localAt(spanU, u), spanV, this.localAt(spanV, v), corner, columns, jet);
        const [x, y, z, ax, ay, az, bx, by, bz] = jet;
        const [rx, ry, rz] = [heap[row] - x, heap[row + 1] - y, heap[row + 2] - z];
        const [e, f, g] = [ax * ax + ay * ay + az * az, ax * bx + ay * by + az * bz, bx * bx + by * by + bz * bz];
        const [p, q] = [rx * ax + ry * ay + rz * az, rx * bx + ry * by + rz * bz];
        const inverse = 1 / (e * g - f * f);
        const [ds, dt] = [(g * p - f * q) * inverse, (e * q - f * p) * inverse];
        const stride = Math.abs(ds) + Math.abs(dt);
        [u, v] = [u + ds / heap[spanU + 1], v + dt / heap[spanV + 1]];
        const inside = u >= heap[tableU + 1] && u <= heap[tableU + 3] && v >= heap[tableV + 1] && v <= heap[tableV + 3];
        if (!(stride < 1 && inside)) break;
        const distance =
          (rx * (ay * bz - az * by) + ry * (az * bx - ax * bz) + rz * (ax * by - ay * bx)) * Math.sqrt(inverse);
        // The tangent plane stands in for the surface over the last step, which must be short beside the distance.
        if (stride > precision || ds * p + dt * q > 4 * distance * distance + 1e-20 * e) continue;
        [heap[row + 3], heap[row + 4], heap[row + 5]] = [u, v, distance];
        break;
      }
    }
  }

  /**
   * Adds points, which are floats if `single` is 1, to their voxels' records (see `VOXEL`). `heads` and `links` are 32-bit
   * chains of each column's voxels. `frame` holds x, y and z of the origin, the voxels to a unit, and the lowest and the
   * highest place allowed; then the last column, the last row and the number of rows.
   * It stops at a point whose voxel is not open, leaves its column and layer after the frame, and returns its number.
   */
  sumVoxels(
    points: number,
    single: number,
    from: number,
    count: number,
    frame: number,
    heads: number,
    links: number,
    records: number,
  ): number {
    const { heap } = this;
    const numbers = single ? new Float32Array(heap.buffer, 8 * points) : heap.subarray(points);
    const chains = new Int32Array(heap.buffer);
    const place = (k: number, axis: number): number => {
      const value = (numbers[3 * k + axis] - heap[frame + axis]) * heap[frame + 3 + axis];
      return value >= heap[frame + 6 + axis] && value <= heap[frame + 9 + axis] ? value : NaN;
    };
    for (let k = from; k < count; k++) {
      let [x, y, z] = [place(k, 0), place(k, 1), place(k, 2)];
      if (Number.isNaN(x + y + z)) continue;
      const i = Math.max(0, Math.min(heap[frame + 12], Math.floor(x)));
      const j = Math.max(0, Math.min(heap[frame + 13], Math.floor(y)));
      const [column, layer] = [i * heap[frame + 14] + j, Math.floor(z)];
      let link = chains[2 * heads + column];
      while (link !== 0 && heap[records + 12 * link - 11] !== layer) link = chains[2 * links + link - 1];
      if (link === 0) {
        heap.set([column, layer], frame + 15);
        return k;
      }
      [x, y, z] = [x - i, y - j, z - layer];
      [1, x, y, z, x * x, x * y, y * y, x * z, y * z, z * z].forEach(
        (term, n) => (heap[records + 12 * link - 10 + n] += term),
      );
    }
    return count;
  }

  /**
   * For x, y, z triples, which it may change: writes to `feet` the nearest triangle in each one's bucket, and its height over that.
   * The triangle is -1 unless the point lies straight over it and within the band. `frame` holds three rows of a motion, the cubes
   * to a unit, the band's square and the mask. Bucket b's triangles are in `listed` from `starts[b]` on. Both are 32-bit.
   */
  findTriangles(
    points: number,
    count: number,
    frame: number,
    planes: number,
    starts: number,
    listed: number,
    feet: number,
  ): void {
    const { heap } = this;
    const whole = new Int32Array(heap.buffer);
    const linear = (at: number, step: number, x: number, y: number, z: number): number =>
      heap[at] * x + heap[at + step] * y + heap[at + 2 * step] * z + heap[at + 3 * step];
    for (let k = 0, at = points; k < count; k++, at += 3) {
      const [x, y, z] = [0, 4, 8].map((row) => linear(frame + row, 1, heap[at], heap[at + 1], heap[at + 2]));
      const perPitch = heap[frame + 12];
      const bucket = 2 * starts + bucketOf(x * perPitch, y * perPitch, z * perPitch, heap[frame + 14]);
      let least = heap[frame + 13];
      heap[feet + 2 * k] = -1;
      for (let entry = whole[bucket]; entry < whole[bucket + 1]; entry++) {
        const triangle = whole[2 * listed + entry];
        const beyond = (plane: number): number => linear(planes + PLANES * triangle + plane, 4, x, y, z);
        const outside = Math.max(beyond(1), beyond(2), beyond(3));
        // This is the squared distance if the point is over the triangle, and otherwise no more than that.
        const squared = beyond(0) ** 2 + Math.max(0, outside) ** 2;
        if (!(squared < least)) continue;
        least = squared;
        heap[feet + 2 * k] = outside < 0 ? triangle : -1;
        heap[feet + 2 * k + 1] = beyond(0);
      }
    }
  }

  /** Writes the point, and its derivatives by s and by t. */
  private differentiate(
    spanU: number,
    s: number,
    spanV: number,
    t: number,
    corner: number,
    columns: number,
    jet: Float64Array,
  ): void {
    const { heap } = this;
    const value = (at: number, x: number): number =>
      heap[at] + x * (heap[at + 1] + x * (heap[at + 2] + x * heap[at + 3]));
    const slope = (at: number, x: number): number => heap[at + 1] + x * (2 * heap[at + 2] + 3 * x * heap[at + 3]);
    jet.fill(0);
    for (let k = 0; k < 16; k++) {
      const [a, b] = [spanU + 4 + 4 * (k >> 2), spanV + 4 + 4 * (k & 3)];
      const weights = [value(a, s) * value(b, t), slope(a, s) * value(b, t), value(a, s) * slope(b, t)];
      const control = corner + 3 * ((k >> 2) * columns + (k & 3));
      for (let n = 0; n < 9; n++) jet[n] += weights[Math.floor(n / 3)] * heap[control + (n % 3)];
    }
  }

  /** Adds w sᵖ tᵠ to a table with a row for each p. */
  protected addPowers(at: number, w: number, s: number, t: number, rows: number, columns: number): void {
    for (let p = 0; p < rows; p++, w *= s)
      for (let q = 0, term = w; q < columns; q++, term *= t) this.heap[at++] += term;
  }

  protected spanAt(table: number, u: number): number {
    const { heap } = this;
    const last = heap[table] - 1;
    let span = Math.max(0, Math.min(last, Math.floor((u - heap[table + 1]) * heap[table + 2]) || 0));
    while (span > 0 && u < heap[table + TABLE_HEAD + span * TABLE_RECORD]) span--;
    while (span < last && u >= heap[table + TABLE_HEAD + (span + 1) * TABLE_RECORD]) span++;
    return table + TABLE_HEAD + span * TABLE_RECORD;
  }

  protected localAt(span: number, u: number): number {
    return (u - this.heap[span]) * this.heap[span + 1] - 0.5;
  }
}
