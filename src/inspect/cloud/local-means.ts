import { dot } from '../../linalg/vector.js';
import type { Spot } from './cells.js';
import { neighboursAmong } from './sample.js';
import { SAME_SIDE, type Sifted, type Tally } from './strays.js';

/** The part's deviation at a place, with the noise averaged out. */
export interface LocalMean extends Spot {
  readonly deviation: number;
  /** Its standard error. */
  readonly sigma: number;
  /** How much of a peak the averaging may have taken off. */
  smoothing: number;
}

export interface Averaging {
  /** The points that a mean should have. */
  readonly wanted: number;
  /** One standard deviation of a point. */
  readonly noise: number;
  /** Of a disc that holds `wanted` points, and no less than that of a cell. */
  readonly radius: number;
  /** The points that a cell usually has. */
  readonly perCell: number;
}

/** A mean reaches up to this many radii for its points. With under this share of them, the place counts as unmeasured. */
const [STRETCH, LEAST_SHARE] = [3, 0.2];
/** A cell needs no mean of its own if it lies among this share of another mean's points, the nearest ones. */
const SPOKEN_FOR = 0.3;
/** The smoothing is worked out at this many of the largest means. */
const PEAKS = 200;
/** A cell or a feature is kept beside the means if it differs from them by this many of its own standard errors. */
const SHARP = 5.5;

/** The deviation over a part: means over overlapping discs, and beside them whatever is too sharp for a disc. */
export function localMeans({ tallies, features }: Sifted, averaging: Averaging): LocalMean[] {
  const { wanted, noise, radius, perCell } = averaging;
  const near = neighboursAmong(tallies.map(({ point }) => point));
  const gather = ({ point, normal }: Spot, count: number, reach: number): number[] => {
    for (let asked = Math.ceil((1.4 * count) / perCell) + 3; ; asked *= 3) {
      const { found, squared } = near(point, asked);
      const cells: number[] = [];
      for (let n = 0, held = 0; n < found.length; n++) {
        if (squared[n] > reach ** 2) return cells;
        if (dot(normal, tallies[found[n]].normal) <= SAME_SIDE) continue;
        cells.push(found[n]);
        if ((held += tallies[found[n]].count) >= count) return cells;
      }
      if (found.length < asked || asked > 4 * count) return cells;
    }
  };
  const pooled = ({ point, normal, face }: Spot, parts: readonly Tally[]): LocalMean & { count: number } => {
    let [count, sum, squares] = [0, 0, 0];
    for (const part of parts) {
      count += part.count;
      sum += part.count * part.mean;
      squares += part.squares;
    }
    const variance = Math.max(noise ** 2, squares / Math.max(1, count - parts.length));
    return { point, normal, face, count, deviation: sum / count, sigma: Math.sqrt(variance / count), smoothing: 0 };
  };
  const tallied = (cells: readonly number[]): Tally[] => cells.map((cell) => tallies[cell]);

  const means: LocalMean[] = [];
  const spokenFor = new Float64Array(tallies.length).fill(NaN);
  tallies.forEach((tally, number) => {
    if (!Number.isNaN(spokenFor[number])) return;
    const cells = tally.count >= wanted ? [number] : gather(tally, wanted, STRETCH * radius);
    const mean = pooled(tally, tallied(cells));
    if (mean.count < Math.max(3, LEAST_SHARE * wanted)) return;
    means.push(mean);
    for (const cell of cells.slice(0, Math.ceil(SPOKEN_FOR * cells.length))) spokenFor[cell] = mean.deviation;
  });

  // Richardson's argument: a disc of twice the radius takes off at least twice as much of a peak.
  const sizes = Float64Array.from(means, ({ deviation }) => -Math.abs(deviation)).sort();
  const least = -sizes[Math.min(PEAKS, sizes.length - 1)];
  for (const mean of means.filter(({ deviation }) => Math.abs(deviation) >= least).slice(0, 2 * PEAKS)) {
    const wide = pooled(mean, tallied(gather(mean, 4 * Math.max(wanted, perCell), 2 * STRETCH * radius)));
    mean.smoothing = Math.max(0, Math.sign(mean.deviation) * (mean.deviation - wide.deviation));
  }

  tallies.forEach((tally, number) => {
    const around = Math.abs(spokenFor[number]) || 0;
    if (tally.count < 5 || (Math.abs(tally.mean) - around) * Math.sqrt(tally.count) <= SHARP * noise) return;
    const own = pooled(tally, [tally]);
    const excess = Math.abs(own.deviation) - around;
    if (excess > SHARP * own.sigma) means.push({ ...own, smoothing: excess / 2 });
  });
  for (const feature of features) means.push(pooled(feature, [feature]));
  return means;
}
