import type { Patch } from './patch.js';

const SAMPLES_PER_SPAN = 4;
const MIN_SAMPLES_PER_SIDE = 48;
const LEAF_SIDE = 6;

/** A block of the sample lattice with its bounding box. */
interface Block {
  readonly range: readonly [i0: number, i1: number, j0: number, j1: number];
  readonly box: Float64Array;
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
      return { range, box, halves };
    }
    const box = new Float64Array(6).fill(Infinity, 0, 3).fill(-Infinity, 3);
    for (let i = i0; i < i1; i++) {
      for (let at = 3 * (i * this.vs.length + j0); at < 3 * (i * this.vs.length + j1); at++) {
        box[at % 3] = Math.min(box[at % 3], this.samples[at]);
        box[3 + (at % 3)] = Math.max(box[3 + (at % 3)], this.samples[at]);
      }
    }
    return { range, box };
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
