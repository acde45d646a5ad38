import { along, dot, norm, subtract, unit, type Vec3 } from '../linalg/vector.js';

/** A straight path. A depth is a distance along it from its start. */
export class Line {
  readonly direction: Vec3;
  readonly length: number;

  constructor(
    readonly start: Vec3,
    end: Vec3,
  ) {
    this.length = norm(subtract(end, start));
    this.direction = unit(subtract(end, start));
  }

  at(depth: number): Vec3 {
    return along(this.start, this.direction, depth);
  }

  depthOf(point: Vec3): number {
    return dot(subtract(point, this.start), this.direction);
  }

  distanceTo(point: Vec3): number {
    return norm(subtract(point, this.at(this.depthOf(point))));
  }
}
