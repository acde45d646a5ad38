import { extent, type Interval } from '../filter/region.js';
import { clamp, type Vec3 } from '../linalg/vector.js';
import type { Line } from './line.js';
import type { MotionLimits } from './motion-limits.js';
import { mayRiseTo, measuredWithin, type Terrain } from './terrain.js';

/** The lattice has this many steps to an obstacle's width, and at most this many to the region's longer side. */
const [STEPS_PER_WIDTH, MOST_STEPS] = [24, 256];
/** In millimetres: what counts as the same line among positions that were computed, not measured. */
const SAME = 1e-5;

/**
 * What is known to be clear at safeZ. A place is clear if the ball has been there. It is also clear if the ways that the
 * ball has travelled and the measured points leave no room there for an obstacle of `obstacleWidth`, unless the model
 * allows the part to reach it.
 */
export class ClearWays {
  private readonly travelled: Line[] = [];
  private readonly step: number;
  /** From the centre of the narrowest obstacle to the centre of a ball that meets it. */
  private readonly reach: number;
  private readonly origin: readonly [x: number, y: number];
  private readonly counts: readonly number[];
  /** For each node, whether the centre of such an obstacle could still lie in its cell. */
  private readonly room: Uint8Array;

  constructor(private readonly limits: MotionLimits) {
    const { region, obstacleWidth, tipRadius } = limits;
    const sides = [extent(region.x), extent(region.y)];
    this.reach = Math.min(obstacleWidth, Math.max(...sides)) / 2 + tipRadius;
    this.step = Math.max((2 * this.reach) / STEPS_PER_WIDTH, Math.max(...sides) / MOST_STEPS);
    // An obstacle that stands outside the region can reach into it.
    const margin = this.reach + 2 * this.step;
    this.origin = [region.x[0] - margin, region.y[0] - margin];
    this.counts = sides.map((side) => Math.ceil((side + 2 * margin) / this.step) + 1);
    this.room = new Uint8Array(this.counts[0] * this.counts[1]).fill(1);
  }

  /** The ball has gone this way at safeZ, and met nothing. */
  add(way: Line): void {
    this.travelled.push(way);
    this.forEachNear(way, this.reach - this.step * Math.SQRT1_2, (node) => (this.room[node] = 0));
  }

  /** The stretches of a level way at safeZ that are not known to be clear, as depths along it, in order. */
  doubtful(way: Line, terrain?: Terrain): Interval[] {
    const { obstacles, safeZ, toCentre, tipRadius, mm } = this.limits;
    const pieces = Math.ceil(way.length / this.step);
    const size = way.length / pieces;
    const open = new Uint8Array(pieces);
    const radius = this.reach + this.step * Math.SQRT1_2;
    this.forEachNear(way, radius, (node, depth, aside) => {
      const half = Math.sqrt(Math.max(0, radius ** 2 - aside ** 2));
      if (this.hasRoom(node, terrain))
        open.fill(1, Math.max(0, Math.floor((depth - half) / size)), Math.ceil((depth + half) / size));
    });

    const same = SAME * mm;
    const retraced = this.travelled
      .filter((other) => [0, other.length].every((depth) => way.distanceTo(other.at(depth)) <= same))
      .map((other) => [0, other.length].map((depth) => way.depthOf(other.at(depth))).sort((a, b) => a - b));
    const mayBeHigh = ([x, y]: Vec3): boolean =>
      terrain !== undefined && mayRiseTo(terrain, x, y, tipRadius + size) >= safeZ + toCentre - tipRadius;
    const stretches: [number, number][] = [];
    for (let k = 0; k < pieces; k++) {
      const [from, to] = [k * size, (k + 1) * size];
      if (retraced.some(([low, high]) => low <= from + same && high >= to - same)) continue;
      if (!open[k] && !obstacles.blocks(way.at(from), way.at(to)) && !mayBeHigh(way.at(from))) continue;
      const last = stretches.at(-1);
      if (last?.[1] === from) last[1] = to;
      else stretches.push([from, to]);
    }
    return stretches;
  }

  private hasRoom(node: number, terrain?: Terrain): boolean {
    if (!this.room[node] || !terrain) return this.room[node] > 0;
    const { origin, step, counts, reach, limits } = this;
    const [x, y] = [origin[0] + step * Math.floor(node / counts[1]), origin[1] + step * (node % counts[1])];
    return measuredWithin(terrain, x, y) + step * Math.SQRT1_2 > reach - limits.tipRadius;
  }

  /** Visits the nodes within `radius` of a way, each with its depth along the way's line and its distance aside. */
  private forEachNear(way: Line, radius: number, visit: (node: number, depth: number, aside: number) => void): void {
    const { origin, step, counts } = this;
    const { start, direction, length } = way;
    const [[left, right], [near, far]] = [0, 1].map((axis) => {
      const ends = [start[axis], start[axis] + length * direction[axis]].map((at) => at - origin[axis]);
      const range = [Math.ceil((Math.min(...ends) - radius) / step), Math.floor((Math.max(...ends) + radius) / step)];
      return range.map((index) => clamp(index, 0, counts[axis] - 1));
    });
    for (let i = left; i <= right; i++) {
      for (let j = near; j <= far; j++) {
        const [dx, dy] = [origin[0] + i * step - start[0], origin[1] + j * step - start[1]];
        const depth = dx * direction[0] + dy * direction[1];
        const aside = dx * direction[1] - dy * direction[0];
        const beyond = depth - clamp(depth, 0, length);
        if (radius > 0 && aside * aside + beyond * beyond <= radius * radius) visit(i * counts[1] + j, depth, aside);
      }
    }
  }
}
