import type { Part } from './part.js';
import { Random } from './random.js';

/** A disc that the scanner cannot see into. */
export interface Shadow {
  readonly x: number;
  readonly y: number;
  readonly radius: number;
}

export const SCAN_ORDERS = ['sweep', 'serpentine', 'random'] as const;

export interface ScanSettings {
  readonly seed: number;
  /** Noise on each of x, y and z. */
  readonly sigma: number;
  /** About how many rays are cast. Those that fall in a shadow or off the part give no point. */
  readonly points: number;
  /** `sweep`: profiles along x, one after another in y. `serpentine`: every other one reversed. `random`: anywhere. */
  readonly order: (typeof SCAN_ORDERS)[number];
  readonly shadows: readonly Shadow[];
  /** The share of the points that lie 10 to 200 sigmas too high or too low. */
  readonly strays?: number;
  /** Added to every height. */
  readonly offset?: number;
  /** Slopes in x and y that are added about the part's centre. */
  readonly tilt?: readonly [number, number];
  /** One standard deviation of a height that is added to all points of a profile. */
  readonly wander?: number;
  /** The number of profiles over which that height forgets itself. With 0, each has a height of its own. */
  readonly wanderLines?: number;
}

/** A scan of the part from above, one batch for each profile. */
export function* virtualScan(part: Part, settings: ScanSettings): Generator<Float64Array> {
  const { sigma, order, shadows, strays = 0, offset = 0, tilt = [0, 0], wander = 0, wanderLines = 0 } = settings;
  const [wandering, memory] = [new Random(settings.seed, 6), Math.exp(-1 / wanderLines)];
  let wandered = wandering.gaussian(wander);
  const luck = new Random(settings.seed, 5);
  const stray = (): number => sigma * luck.uniform(10, 200) * Math.sign(luck.uniform(-1, 1));
  const random = new Random(settings.seed, 0);
  const [[x0, x1], [y0, y1]] = [part.bounds.x, part.bounds.y];
  const columns = Math.max(1, Math.round(Math.sqrt((settings.points * (x1 - x0)) / (y1 - y0))));
  const rows = Math.max(1, Math.round(settings.points / columns));
  for (let row = 0; row < rows; row++) {
    const profile = new Float64Array(3 * columns);
    let length = 0;
    wandered = memory * wandered + wandering.gaussian(wander * Math.sqrt(1 - memory ** 2));
    for (let k = 0; k < columns; k++) {
      const column = order === 'serpentine' && row % 2 === 1 ? columns - 1 - k : k;
      const x = x0 + (x1 - x0) * (order === 'random' ? random.uniform() : (column + 0.5) / columns);
      const y = y0 + (y1 - y0) * (order === 'random' ? random.uniform() : (row + 0.5) / rows);
      const z = part.height(x, y);
      if (Number.isNaN(z) || shadows.some((shadow) => Math.hypot(x - shadow.x, y - shadow.y) < shadow.radius)) continue;
      profile[length++] = x + random.gaussian(sigma);
      profile[length++] = y + random.gaussian(sigma);
      const bias = offset + wandered + tilt[0] * (x - (x0 + x1) / 2) + tilt[1] * (y - (y0 + y1) / 2);
      profile[length++] = z + bias + random.gaussian(sigma) + (strays > 0 && luck.uniform() < strays ? stray() : 0);
    }
    yield profile.subarray(0, length);
  }
}
