import type { Config } from '../config/config.js';
import { stylusOf, type Stylus } from '../config/stylus.js';
import { extent, type Interval } from '../filter/region.js';
import { MILLIMETRES } from '../formats/units.js';
import { knownToRiseTo, type Terrain } from './terrain.js';

type Place = readonly [x: number, y: number, ...rest: number[]];

/** Every part of the probe stays this many millimetres from an obstacle. */
const CLEARANCE = 0.5;

/** What the ball, the shaft and the probe's body must keep clear of: the keep-out boxes, and for the body the part too. */
export class Obstacles {
  readonly stylus: Stylus;
  /** Whether anything may stand high enough to meet the body. */
  readonly threatenBody: boolean;
  private readonly clearance: number;
  private readonly boxes: readonly { readonly sides: readonly Interval[]; readonly top: number }[];
  /** The boxes from above, widened so that they can be tested against the stylus's axis. */
  private readonly columns: readonly (readonly Interval[])[];

  constructor(config: Config, tipRadius: number) {
    const { probe, region, units } = config;
    const { shaftRadius, stylusLength } = (this.stylus = { ...stylusOf(config), tipRadius });
    this.clearance = CLEARANCE / MILLIMETRES[units];
    // A box with no stated height is only known to stay below safeZ.
    this.boxes = (probe?.keepOut ?? []).map(({ x, y, z }) => ({
      sides: [x, y],
      top: z?.[1] ?? probe?.safeZ ?? region.z[1],
    }));
    const margin = Math.max(tipRadius, shaftRadius) + this.clearance;
    this.columns = this.boxes.map(({ sides }) => sides.map(([low, high]) => [low - margin, high + margin] as const));
    const deepest = Math.max(extent(region.z), ...this.boxes.map(({ top }) => top - region.z[0]));
    this.threatenBody = deepest + this.clearance > stylusLength + tipRadius;
  }

  /** Whether the straight path between two places takes the ball or the shaft over a box, as seen from above. */
  blocks(from: Place, to: Place = from): boolean {
    return this.columns.some((column) => crosses(column, from, to));
  }

  /** The lowest that the ball's centre may go at a place before the body meets something. */
  lowestCentre([x, y]: Place, terrain?: Terrain): number {
    if (!this.threatenBody) return -Infinity;
    const reach = this.stylus.bodyRadius + this.clearance;
    const outside = ([low, high]: Interval, at: number): number => Math.max(0, low - at, at - high);
    const beside = this.boxes.filter(({ sides }) => Math.hypot(outside(sides[0], x), outside(sides[1], y)) < reach);
    const top = Math.max(terrain ? knownToRiseTo(terrain, x, y, reach) : -Infinity, ...beside.map((box) => box.top));
    return top + this.clearance - this.stylus.stylusLength;
  }
}

function crosses(column: readonly Interval[], from: Place, to: Place): boolean {
  let [enters, leaves] = [0, 1];
  for (const [axis, [low, high]] of column.entries()) {
    const run = to[axis] - from[axis];
    if (run === 0 && (from[axis] <= low || from[axis] >= high)) return false;
    if (run === 0) continue;
    const [a, b] = [(low - from[axis]) / run, (high - from[axis]) / run];
    [enters, leaves] = [Math.max(enters, Math.min(a, b)), Math.min(leaves, Math.max(a, b))];
  }
  return enters < leaves;
}
