import type { Interval } from '../filter/region.js';
import { MILLIMETRES } from '../formats/units.js';
import type { Config } from '../config/config.js';

type Place = readonly [x: number, y: number, ...rest: number[]];

/** The ball stays this many millimetres from a box. */
const CLEARANCE = 0.5;

/** The columns over the keep-out boxes, widened so that they can be tested against the ball's centre. */
export class KeepOut {
  private readonly columns: readonly (readonly Interval[])[];

  constructor({ probe, units }: Config, tipRadius: number) {
    const margin = tipRadius + CLEARANCE / MILLIMETRES[units];
    this.columns = (probe?.keepOut ?? []).map(({ x, y }) =>
      [x, y].map(([low, high]) => [low - margin, high + margin] as const),
    );
  }

  /** Whether the straight path between two places enters a column, as seen from above. */
  blocks(from: Place, to: Place = from): boolean {
    return this.columns.some((column) => {
      let [enters, leaves] = [0, 1];
      for (const [axis, [low, high]] of column.entries()) {
        const run = to[axis] - from[axis];
        if (run === 0 && (from[axis] <= low || from[axis] >= high)) return false;
        if (run === 0) continue;
        const [a, b] = [(low - from[axis]) / run, (high - from[axis]) / run];
        [enters, leaves] = [Math.max(enters, Math.min(a, b)), Math.min(leaves, Math.max(a, b))];
      }
      return enters < leaves;
    });
  }
}
