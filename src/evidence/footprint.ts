import { spreadDistances } from '../linalg/distance-transform.js';
import { clamp } from '../linalg/vector.js';
import { areaOf, insideTest, type Outline } from '../spline/trim/outline.js';
import type { Patch } from '../spline/patch.js';
import type { Places } from './places.js';
import { Vicinity } from './vicinity.js';
import { contours, simplified } from './contours.js';
import { latticeShape } from '../filter/field.js';
import type { Mask } from '../filter/variance-peak.js';

/** The lattice has about the square of this many cells. */
const STEPS = 200;
/** A gap is unmeasured if it holds a disc this many times as wide as the usual one between the points. */
const WIDER = 3;
/** A piece with less than this share of the largest one's area is left out. */
const CRUMB = 0.02;
/** In space, a gap may be this many times as wide as on the patch, as it is on a slope of 60 degrees. */
const SLANT = 2;

/** Where on a patch of unit parameters there are measured points, and the outline of that. */
export class Footprint {
  private readonly columns: number;
  private readonly rows: number;
  /** 1 at each node that is the nearest to some point. */
  readonly marks: Uint8Array;

  constructor(
    private readonly width: number,
    private readonly height: number,
  ) {
    [this.columns, this.rows] = latticeShape(STEPS, width / height);
    this.marks = new Uint8Array(this.columns * this.rows);
  }

  add(u: number, v: number): void {
    const { columns, rows } = this;
    this.marks[((clamp(u, 0, 1) * (columns - 1) + 0.5) | 0) * rows + ((clamp(v, 0, 1) * (rows - 1) + 0.5) | 0)] = 1;
  }

  addAll({ values, stride, perU, perV }: Places): void {
    for (let at = 0; at < values.length; at += stride) this.add(values[at] * perU, values[at + 1] * perV);
  }

  /** Takes in the `marks` of other points on the same patch. */
  join(marks: Uint8Array): void {
    for (let node = 0; node < marks.length; node++) this.marks[node] |= marks[node];
  }

  /**
   * Takes away every wide disc that holds no point, and all that is out of scope. Undefined if that is nothing.
   * @param bridged The radius of the widest gap that the surface is trusted across, however dense the points are.
   * @param inSpace With it, what lies far from all points in space goes too, such as a surface that climbs a wall
   *   or swings out between two points that are neighbours in u and v.
   */
  outline(
    bridged: number,
    inScope: Mask = () => true,
    inSpace?: { surface: Patch; clouds: readonly Float64Array[] },
  ): Outline | undefined {
    const { columns, rows } = this;
    const [stepU, stepV] = [this.width / (columns - 1), this.height / (rows - 1)];
    const distances = (zeros: Float64Array): Float64Array => spreadDistances(zeros, rows, stepU, stepV).map(Math.sqrt);
    const clearances = distances(new Float64Array(this.marks).map((mark) => (mark ? 0 : Infinity)));
    const around = [-rows - 1, -rows, 1 - rows, -1, 1, rows - 1, rows, rows + 1];
    const isPeak = (clearance: number, node: number): boolean => {
      for (let k = 0; k < around.length; k++) {
        const other = node + around[k];
        if (other >= 0 && other < clearances.length && clearances[other] > clearance) return false;
      }
      return true;
    };
    const peaks = clearances.filter(isPeak).sort();
    const margin = Math.max(0.6 * Math.max(stepU, stepV), peaks[peaks.length >> 1] / 2);
    const radius = Math.max(bridged, 2 * WIDER * margin);

    const toGap = distances(clearances.map((clearance) => (clearance > radius ? 0 : Infinity)));
    const vicinity = inSpace && new Vicinity(inSpace.clouds, SLANT * radius);
    const kept = toGap.map((distance, node) => {
      const u = Math.floor(node / rows) / (columns - 1);
      const v = (node % rows) / (rows - 1);
      const room = Math.min(stepU, distance - radius + margin);
      return inScope(u, v) && (room <= 0 || !vicinity || vicinity.holds(inSpace.surface.point(u, v))) ? room : -stepU;
    });
    if (kept.every((value) => value > 0)) return undefined;

    const loops = contours(kept, columns, rows);
    const largest = Math.max(...loops.map(areaOf));
    const pieces = loops.filter((loop) => areaOf(loop) >= CRUMB * largest).sort((a, b) => areaOf(a) - areaOf(b));
    const tests = pieces.map((piece) => insideTest([piece]));
    const holes = loops.filter((loop) => areaOf(loop) < -1);
    const owners = holes.map(([corner]) => tests.findIndex((inside) => inside(...corner)));
    const plain = simplified([...pieces, ...holes]).map((loop) =>
      loop.map(([i, j]) => [i / (columns - 1), j / (rows - 1)] as const),
    );
    const faces = pieces.map((_, k) => ({
      outer: plain[k],
      holes: plain.slice(pieces.length).filter((_, hole) => owners[hole] === k),
    }));
    return faces.length > 0 ? faces.reverse() : undefined;
  }
}
