import { clamp, type Vec3 } from '../../linalg/vector.js';
import { turnOf, type Tube } from '../../model/round/tube.js';
import type { Spine } from './spine.js';

/** One end of a part, as a place on its spine. */
export interface End {
  readonly at: number;
  /** About the part's radius there if the end is closed, and otherwise 0. */
  readonly domeRadius: number;
}

/** The rays are tabulated at so many steps along the sheet. Each holds a centre, three axes, and the cosine and sine of its tilt. */
const [STEPS, ENTRY] = [2048, 14];
/** A dome is no deeper than this share of the length, so that the rays of two domes do not meet. */
const DEEPEST = 1 / (Math.PI + 2);
/** A point may lie this share of the sheet beyond an open end. */
const BEYOND = 0.005;

/** Rises from 0 to 1 with no bend at either end. Its slope at the top is 2. */
const eased = (share: number): number => (share > 0 ? share ** 3 * (2 - share) : 0);

/**
 * Rays from a spine. They stand square to it, and towards a closed end they tilt until they run along it. The tilt comes in
 * smoothly, so a smooth part is a smooth height on the sheet.
 */
export class SpineTube implements Tube {
  readonly isPlain: boolean;
  readonly poles: readonly [boolean, boolean];
  /** The sheet runs from 0 to this in y. */
  readonly length: number;
  private readonly table = new Float64Array(ENTRY * (STEPS + 1));

  constructor(
    spine: Spine,
    readonly radius: number,
    ends: readonly [End, End],
  ) {
    const reach = ends[1].at - ends[0].at;
    const [first, last] = ends.map(({ domeRadius }) => Math.min(domeRadius, DEEPEST * reach));
    this.poles = [first > 0, last > 0];
    this.isPlain = spine.isStraight && first + last === 0;
    this.length = reach + (Math.PI / 2 - 1) * (first + last);
    const tiltAt = (fromEnd: number, dome: number): number =>
      dome > 0 ? (Math.PI / 2) * eased(1 - fromEnd / (Math.PI * dome)) : 0;
    for (let step = 0; step <= STEPS; step++) {
      const y = (this.length * step) / STEPS;
      const [down, up] = [tiltAt(y, first), tiltAt(this.length - y, last)];
      const { centre, axes } = spine.at(ends[0].at + first + y - first * (Math.PI / 2 - down) - last * up);
      const cosine = Math.abs(up - down) === Math.PI / 2 ? 0 : Math.cos(up - down);
      this.table.set([...centre, ...axes.flat(), cosine, Math.sin(up - down)], ENTRY * step);
    }
  }

  point(x: number, y: number, z: number): Vec3 {
    const entry = this.entryAt(y);
    const [a, b, c] = [entry(12) * Math.cos(x / this.radius), entry(12) * Math.sin(x / this.radius), entry(13)];
    const along = (axis: number): number =>
      entry(axis) + z * (a * entry(3 + axis) + b * entry(6 + axis) + c * entry(9 + axis));
    return [along(0), along(1), along(2)];
  }

  /** The true length of a step in x, as a share of its length on the sheet. It falls to 0 at a pole. */
  stretchAt(y: number, z: number): number {
    return (z * this.entryAt(y)(12)) / this.radius;
  }

  /** x, y, z triples on the sheet, with x within the first turn. One that lies beyond an open end has a y of NaN. */
  unrolled(points: Float64Array): Float64Array {
    const { table, radius, length } = this;
    const [flat, turn] = [new Float64Array(points.length), turnOf(this)];
    const [lower, upper] = [new Float64Array(4), new Float64Array(4)];
    /** Writes the point's place in a step's frame, and how far it lies ahead of that step's cone of rays. */
    const against = (at: number, step: number, seen: Float64Array): number => {
      const row = ENTRY * step;
      const x = points[at] - table[row];
      const y = points[at + 1] - table[row + 1];
      const z = points[at + 2] - table[row + 2];
      for (let axis = 0, k = row + 3; axis < 3; axis++, k += 3)
        seen[axis] = x * table[k] + y * table[k + 1] + z * table[k + 2];
      return (seen[3] = seen[2] * table[row + 12] - Math.sqrt(seen[0] ** 2 + seen[1] ** 2) * table[row + 13]);
    };
    for (let at = 0; at < points.length; at += 3) {
      let step = 0;
      for (let half = STEPS / 2; half >= 1; half /= 2) if (against(at, step + half, upper) > 0) step += half;
      const share = against(at, step, lower) / (lower[3] - against(at, step + 1, upper)) || 0;
      const a = lower[0] + share * (upper[0] - lower[0]);
      const b = lower[1] + share * (upper[1] - lower[1]);
      const c = lower[2] + share * (upper[2] - lower[2]);
      const along = (step + share) / STEPS;
      flat[at] = (radius * Math.atan2(b, a) + turn) % turn;
      flat[at + 1] = along > -BEYOND && along < 1 + BEYOND ? length * clamp(along, 0, 1) : NaN;
      flat[at + 2] = Math.sqrt(a * a + b * b + c * c);
    }
    return flat;
  }

  private entryAt(y: number): (k: number) => number {
    const place = (STEPS * y) / this.length;
    const step = clamp(Math.floor(place), 0, STEPS - 1);
    const { table } = this;
    return (k) => (step + 1 - place) * table[ENTRY * step + k] + (place - step) * table[ENTRY * (step + 1) + k];
  }
}
