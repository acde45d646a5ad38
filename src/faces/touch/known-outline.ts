import { Border } from '../../model/divided/border.js';
import { loopsOf, sidesOf, type Outline } from '../../spline/trim/outline.js';
import { apart, between, moved, type Point } from '../plane-geometry.js';
import { leastBy } from './sample.js';

/** A place on a known outline: the number of its loop, and the number of a side plus the share of it that lies behind. */
export interface Post {
  readonly at: Point;
  readonly loop: number;
  readonly along: number;
}

/** The outline that the user gave. No touch is spent on it: a face that reaches it simply follows it. */
export class KnownOutline {
  /** Spread along it, to stand for what lies outside. */
  readonly posts: readonly Post[];
  private readonly loops: readonly (readonly Point[])[];
  private readonly border: Border;

  constructor(outline: Outline, spacing: number) {
    this.loops = loopsOf(outline);
    this.border = new Border(outline);
    this.posts = this.loops.flatMap((corners, loop) => {
      const sides = sidesOf(corners);
      const length = sides.reduce((sum, side) => sum + apart(...side), 0);
      const step = length / Math.max(6, Math.ceil(length / spacing));
      const posts: Post[] = [];
      let next = step / 2;
      sides.forEach(([from, to], side) => {
        const span = apart(from, to);
        for (; next < span; next += step)
          posts.push({ at: between(from, to, next / span), loop, along: side + next / span });
        next -= span;
      });
      return posts;
    });
  }

  /** Whether a place lies within it, by a margin. */
  holds(at: Point, margin: number): boolean {
    const around = Array.from({ length: 8 }, (_, k) =>
      moved(at, [Math.cos((k * Math.PI) / 4), Math.sin((k * Math.PI) / 4)], margin),
    );
    return [at, ...around].every((place) => this.border.holds(...place));
  }

  /** The first post and the corners after it, up to the second, with the part on the left. Both lie on one loop. */
  way(from: Post, to: Post): Point[] {
    const corners = this.loops[from.loop];
    const last = Math.floor(to.along) + (to.along < from.along ? corners.length : 0);
    const first = Math.floor(from.along) + 1;
    return [from.at, ...Array.from({ length: last - first + 1 }, (_, k) => corners[(first + k) % corners.length])];
  }

  /** Where a ray first meets a loop, if it does within `reach`. */
  met(origin: Point, [dx, dy]: Point, loop: number, reach: number): Post | undefined {
    const hits = sidesOf(this.loops[loop]).flatMap(([from, to], side): Post[] => {
      const [ex, ey, px, py] = [to[0] - from[0], to[1] - from[1], from[0] - origin[0], from[1] - origin[1]];
      const [distance, share] = [(px * ey - py * ex) / (dx * ey - dy * ex), (px * dy - py * dx) / (dx * ey - dy * ex)];
      const isHit = distance >= 0 && distance <= reach && share >= 0 && share < 1;
      return isHit ? [{ at: between(from, to, share), loop, along: side + share }] : [];
    });
    return leastBy(hits, ({ at }) => apart(at, origin));
  }
}
