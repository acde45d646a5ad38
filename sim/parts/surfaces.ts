import type { Position } from '../../drivers/device.js';
import { norm, type Point } from './outline.js';

/** The nearest point of a surface to a point, and how far above it along the normal that point lies. */
export type Foot = readonly [x: number, y: number, z: number, above: number];

export interface Surface {
  height(x: number, y: number): number;
  foot(point: Position): Foot;
}

/** A surface over the whole plane, with gentle slopes and radii of curvature well above the part's height. */
export interface Sheet extends Surface {
  slope(x: number, y: number): Point;
}

/** How a top departs from a plane, about the part's centre. */
export interface Curving {
  /** How far it has fallen at 50 mm from the centre, along x and along y. */
  readonly arch: Point;
  /** The amplitude in mm of a wave, its radians a mm along x and y, and its phase. */
  readonly wave?: readonly [amplitude: number, kx: number, ky: number, phase: number];
}

/** In mm. A distance errs by about the square of its foot's error. */
const SETTLED = 1e-8;
const MAX_STEPS = 60;

function sheet(height: Sheet['height'], slope: Sheet['slope']): Sheet {
  function foot([px, py, pz]: Position): Foot {
    let [x, y] = [px, py];
    for (let step = 0; ; step++) {
      const z = height(x, y);
      const [sx, sy] = slope(x, y);
      const secant = norm(sx, sy, 1);
      const above = (pz - z - sx * (px - x) - sy * (py - y)) / secant;
      const nextX = px + (above * sx) / secant;
      const nextY = py + (above * sy) / secant;
      if (norm(nextX - x, nextY - y) < SETTLED || step === MAX_STEPS) return [x, y, z, above];
      x = nextX;
      y = nextY;
    }
  }
  return { height, slope, foot };
}

export const LEVEL: Sheet = sheet(
  () => 0,
  () => [0, 0],
);

/** `base` plus a plane, which is `rise` high at `centre`. */
export const raised = (base: Sheet, rise: number, [sx, sy]: Point = [0, 0], [cx, cy]: Point = [0, 0]): Sheet =>
  sheet(
    (x, y) => base.height(x, y) + rise + sx * (x - cx) + sy * (y - cy),
    (x, y) => {
      const slope = base.slope(x, y);
      return [slope[0] + sx, slope[1] + sy];
    },
  );

export function curved(base: Sheet, { arch, wave = [0, 0, 0, 0] }: Curving, [cx, cy]: Point): Sheet {
  const [[amplitude, kx, ky, phase], ax, ay] = [wave, arch[0] / 50 ** 2, arch[1] / 50 ** 2];
  const angle = (x: number, y: number): number => kx * (x - cx) + ky * (y - cy) + phase;
  return sheet(
    (x, y) => base.height(x, y) - ax * (x - cx) ** 2 - ay * (y - cy) ** 2 + amplitude * Math.sin(angle(x, y)),
    (x, y) => {
      const [slope, swing] = [base.slope(x, y), amplitude * Math.cos(angle(x, y))];
      return [slope[0] - 2 * ax * (x - cx) + kx * swing, slope[1] - 2 * ay * (y - cy) + ky * swing];
    },
  );
}

/**
 * `base` plus a spherical cap, so that the two meet over an exact circle. On a level base it is a true sphere.
 * @param edgeSlope The cap's slope on that circle, in radians.
 */
export function capped(base: Sheet, [cx, cy]: Point, edgeRadius: number, edgeSlope: number): Surface {
  const radius = edgeRadius / Math.sin(edgeSlope);
  const sunk = radius * Math.cos(edgeSlope);
  // Heights are given up at the equator, so the foot is sought by its direction n from the sphere's centre.
  function foot([px, py, pz]: Position): Foot {
    let [x, y, leanX, leanY, leanZ] = [px, py, 0, 0, 0];
    for (let step = 0; ; step++) {
      const [dx, dy, dz] = [px - cx - leanX, py - cy - leanY, pz - base.height(x, y) + sunk - leanZ];
      const length = norm(dx, dy, dz);
      const [nx, ny, nz] = length > 0 ? [dx / length, dy / length, dz / length] : [0, 0, 1];
      const moved = norm(cx + radius * nx - x, cy + radius * ny - y);
      [x, y] = [cx + radius * nx, cy + radius * ny];
      const [z, [sx, sy]] = [base.height(x, y) - sunk + radius * nz, base.slope(x, y)];
      const [mx, my] = [nx - nz * sx, ny - nz * sy];
      const size = norm(mx, my, nz);
      const above = ((px - x) * mx + (py - y) * my + (pz - z) * nz) / size;
      if ((moved < SETTLED && step > 0) || step === MAX_STEPS) return [x, y, z, above];
      [leanX, leanY, leanZ] = [above * (mx / size - nx), above * (my / size - ny), above * (nz / size - nz)];
    }
  }
  return { foot, height: (x, y) => base.height(x, y) - sunk + Math.sqrt(radius ** 2 - (x - cx) ** 2 - (y - cy) ** 2) };
}
