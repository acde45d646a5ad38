import { along, type Vec3 } from '../linalg/vector.js';
import { Line } from './line.js';

/** A stretch of a line that the ball has swept under guard. */
interface Swept {
  readonly line: Line;
  from: number;
  to: number;
}

/** The paths that the ball has swept since it last stood at safeZ. It may go back along them at a rapid. */
export class Trail {
  private readonly stretches: Swept[];

  /**
   * The stylus hangs from above, so the way straight up from the start is clear.
   * @param same What counts as the same place among positions that were computed, not measured.
   */
  constructor(
    start: Vec3,
    private readonly same: number,
  ) {
    this.stretches = [{ line: new Line(start, along(start, [0, 0, -1], 1)), from: -Infinity, to: 0 }];
  }

  joins(from: Vec3, to: Vec3): boolean {
    return this.stretches.some((swept) => this.holds(swept, from) && this.holds(swept, to));
  }

  /** @param reached The points on the line that the ball got to from its start. */
  sweep(line: Line, reached: readonly Vec3[]): void {
    const continues = (swept: Swept): boolean =>
      this.holds(swept, line.start) && swept.line.distanceTo(line.at(line.length)) <= this.same;
    const swept = this.stretches.find(continues) ?? { line, from: 0, to: 0 };
    if (swept.line === line) this.stretches.push(swept);
    for (const depth of reached.map((point) => swept.line.depthOf(point))) {
      [swept.from, swept.to] = [Math.min(swept.from, depth), Math.max(swept.to, depth)];
    }
  }

  private holds({ line, from, to }: Swept, point: Vec3): boolean {
    const depth = line.depthOf(point);
    return line.distanceTo(point) <= this.same && depth >= from - this.same && depth <= to + this.same;
  }
}
