import { along, cellAt, cross, dot, norm, pointAt, scale, subtract, type Vec3 } from '../../linalg/vector.js';
import type { Patch } from '../patch.js';

const SAMPLES_PER_SPAN = 4;
const MIN_SAMPLES_PER_SIDE = 48;
const LEAF_SIDE = 6;
/** A cell beside a foot's own is in the same valley if their normals are within about 8 degrees. */
const ALIKE = 0.99;

/** A block of the sample lattice with its bounding box. */
interface Block {
  readonly range: readonly [i0: number, i1: number, j0: number, j1: number];
  /** It holds the surface over the cells that start at its samples. */
  readonly box: Float64Array;
  /** How far that surface may bulge from those cells. */
  readonly sag: number;
  readonly halves?: readonly [Block, Block];
}

/** A lattice of points on a surface, in a tree of boxes. It tells a closest-point search where to start. */
export class SampleTree {
  private readonly us: Float64Array;
  private readonly vs: Float64Array;
  private readonly samples: Float64Array;
  private readonly root: Block;
  private best = 0;
  private bestSquared = 0;

  constructor(surface: Patch) {
    [this.us, this.vs] = [surface.u, surface.v].map((basis) =>
      basis.subdivide(Math.max(SAMPLES_PER_SPAN, Math.ceil(MIN_SAMPLES_PER_SIDE / basis.spans))),
    );
    this.samples = new Float64Array(3 * this.us.length * this.vs.length);
    const point = new Float64Array(3);
    for (let at = 0, k = 0; at < this.samples.length; at += 3, k++) {
      surface.evaluate(this.us[Math.floor(k / this.vs.length)], this.vs[k % this.vs.length], point);
      for (let axis = 0; axis < 3; axis++) this.samples[at + axis] = point[axis];
    }
    this.root = this.build(0, this.us.length, 0, this.vs.length);
  }

  nearest(x: number, y: number, z: number, target: { u: number; v: number }): void {
    this.bestSquared = Infinity;
    this.search(this.root, x, y, z);
    target.u = this.us[Math.floor(this.best / this.vs.length)];
    target.v = this.vs[this.best % this.vs.length];
  }

  /**
   * Offers the middle of each cell that may hold a point nearer than `foot`, in another valley. The nearest sample need
   * not lie in the deepest one where the surface is steep or wrinkled. `offer` may improve `foot`.
   */
  rivals(point: Vec3, foot: { u: number; v: number; distance: number }, offer: (u: number, v: number) => void): void {
    const { us, vs } = this;
    const [ownI, ownJ] = [cellAt(us, foot.u), cellAt(vs, foot.v)];
    const own = this.cell(ownI, ownJ).normal;
    const visit = ({ range, box, sag, halves }: Block): void => {
      if (squaredToBox(box, point[0], point[1], point[2]) >= foot.distance ** 2) return;
      if (halves) return halves.forEach(visit);
      for (let i = range[0]; i < Math.min(range[1], us.length - 1); i++) {
        for (let j = range[2]; j < Math.min(range[3], vs.length - 1); j++) {
          if (this.gapToCell(point, i, j) - sag >= foot.distance) continue;
          const { centre, normal, twist, radius } = this.cell(i, j);
          if (Math.abs(i - ownI) <= 1 && Math.abs(j - ownJ) <= 1 && dot(normal, own) > ALIKE) continue;
          const away = subtract(point, centre);
          const height = Math.abs(dot(away, normal));
          const aside = Math.sqrt(Math.max(0, dot(away, away) - height ** 2));
          if (Math.hypot(Math.max(0, height - twist), Math.max(0, aside - radius)) - sag < foot.distance)
            offer((us[i] + us[i + 1]) / 2, (vs[j] + vs[j + 1]) / 2);
        }
      }
    };
    visit(this.root);
  }

  /** From the box around a cell's corners. */
  private gapToCell(point: Vec3, i: number, j: number): number {
    const { samples } = this;
    const row = 3 * this.vs.length;
    let squared = 0;
    for (let axis = 0, at = i * row + 3 * j; axis < 3; axis++, at++) {
      const low = Math.min(samples[at], samples[at + 3], samples[at + row], samples[at + row + 3]);
      const high = Math.max(samples[at], samples[at + 3], samples[at + row], samples[at + row + 3]);
      squared += Math.max(0, low - point[axis], point[axis] - high) ** 2;
    }
    return Math.sqrt(squared);
  }

  /** The disc that holds a cell's corners. `twist` is half of its thickness. */
  private cell(i: number, j: number): { centre: Vec3; normal: Vec3; twist: number; radius: number } {
    const row = this.vs.length;
    const corners = [0, 1, row + 1, row].map((step) => pointAt(this.samples, i * row + j + step));
    const centre = corners.reduce<Vec3>((sum, corner) => along(sum, corner, 0.25), [0, 0, 0]);
    const area = cross(subtract(corners[2], corners[0]), subtract(corners[3], corners[1]));
    const normal = scale(area, 1 / (norm(area) || 1));
    const radius = Math.max(...corners.map((corner) => norm(subtract(corner, centre))));
    return { centre, normal, twist: Math.abs(dot(subtract(corners[0], centre), normal)), radius };
  }

  private build(i0: number, i1: number, j0: number, j1: number): Block {
    const range = [i0, i1, j0, j1] as const;
    if (Math.max(i1 - i0, j1 - j0) > LEAF_SIDE) {
      const i = (i0 + i1) >> 1;
      const j = (j0 + j1) >> 1;
      const halves: Block['halves'] =
        i1 - i0 > j1 - j0
          ? [this.build(i0, i, j0, j1), this.build(i, i1, j0, j1)]
          : [this.build(i0, i1, j0, j), this.build(i0, i1, j, j1)];
      const box = halves[0].box.map((side, k) => (k < 3 ? Math.min : Math.max)(side, halves[1].box[k]));
      return { range, box, sag: 0, halves };
    }
    const box = new Float64Array(6).fill(Infinity, 0, 3).fill(-Infinity, 3);
    const { samples, us, vs } = this;
    const row = 3 * vs.length;
    let bend = 0;
    for (let i = i0; i < Math.min(i1 + 1, us.length); i++) {
      for (let at = i * row + 3 * j0; at < i * row + 3 * Math.min(j1 + 1, vs.length); at++) {
        box[at % 3] = Math.min(box[at % 3], samples[at]);
        box[3 + (at % 3)] = Math.max(box[3 + (at % 3)], samples[at]);
        if (i > 0 && i < us.length - 1)
          bend = Math.max(bend, Math.abs(samples[at - row] - 2 * samples[at] + samples[at + row]));
        if (at >= i * row + 3 && at < (i + 1) * row - 3)
          bend = Math.max(bend, Math.abs(samples[at - 3] - 2 * samples[at] + samples[at + 3]));
      }
    }
    // An eighth of the second difference in each direction, and as much again since it is sampled and by axis.
    const sag = bend / 2;
    return { range, box: box.map((side, k) => (k < 3 ? side - sag : side + sag)), sag };
  }

  private search({ range, halves }: Block, x: number, y: number, z: number): void {
    if (halves) {
      const first = squaredToBox(halves[0].box, x, y, z);
      const second = squaredToBox(halves[1].box, x, y, z);
      const near = first <= second ? 0 : 1;
      if (Math.min(first, second) < this.bestSquared) this.search(halves[near], x, y, z);
      if (Math.max(first, second) < this.bestSquared) this.search(halves[1 - near], x, y, z);
      return;
    }
    const { samples } = this;
    for (let i = range[0]; i < range[1]; i++) {
      for (let k = i * this.vs.length + range[2]; k < i * this.vs.length + range[3]; k++) {
        const squared = (samples[3 * k] - x) ** 2 + (samples[3 * k + 1] - y) ** 2 + (samples[3 * k + 2] - z) ** 2;
        if (squared < this.bestSquared) {
          this.bestSquared = squared;
          this.best = k;
        }
      }
    }
  }
}

function squaredToBox(box: Float64Array, x: number, y: number, z: number): number {
  const dx = Math.max(box[0] - x, 0, x - box[3]);
  const dy = Math.max(box[1] - y, 0, y - box[4]);
  const dz = Math.max(box[2] - z, 0, z - box[5]);
  return dx * dx + dy * dy + dz * dz;
}
