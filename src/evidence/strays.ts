import { median } from '../linalg/averages.js';
import { latticeShape } from '../filter/field.js';
import { GATES } from '../filter/tuning.js';

export interface Residuals {
  /** u and v of each point. */
  readonly places: Float64Array;
  /** The signed distance from the surface to each. */
  readonly distances: Float32Array | Float64Array;
  /** How many measured points each stands for. One, if this is missing. */
  readonly counts?: Float64Array;
}

const WIDEST_SEARCH = 4;
const MEDIAN_SAMPLE = 20_000;

/**
 * The innovation gate for a cloud. A stray lies far outside the noise while most of its neighbours lie on the surface.
 * Shape that the surface has yet to follow takes its neighbours with it, and so passes.
 */
export function findStrays(residuals: Residuals, sigma: number, aspect: number): Uint8Array {
  const { places, distances, counts } = residuals;
  const strays = new Uint8Array(distances.length);
  const gate = strayThreshold(residuals, sigma);
  let beyond = 0;
  for (let k = 0; k < distances.length; k++) if (Math.abs(distances[k]) > gate) beyond++;
  if (beyond === 0) return strays;

  const [columns, rows] = latticeShape(Math.max(1, Math.min(1024, Math.sqrt(distances.length / 2))), aspect);
  const slot = (share: number, slots: number): number => Math.max(0, Math.min(slots - 1, Math.floor(share * slots)));
  const heads = new Int32Array(columns * rows).fill(-1);
  const links = new Int32Array(distances.length);
  for (let k = 0; k < distances.length; k++) {
    const bucket = slot(places[2 * k], columns) * rows + slot(places[2 * k + 1], rows);
    links[k] = heads[bucket];
    heads[bucket] = k;
  }

  for (let k = 0; k < distances.length; k++) {
    const size = Math.abs(distances[k]);
    if (size <= gate) continue;
    const [i, j] = [slot(places[2 * k], columns), slot(places[2 * k + 1], rows)];
    let [found, all, alike, close] = [0, 0, 0, 0];
    for (let reach = 1; reach <= WIDEST_SEARCH && found < GATES.strayNeighbours; reach++) {
      [found, all, alike, close] = [0, 0, 0, 0];
      for (let a = Math.max(0, i - reach); a <= Math.min(columns - 1, i + reach); a++) {
        for (let b = Math.max(0, j - reach); b <= Math.min(rows - 1, j + reach); b++) {
          for (let other = heads[a * rows + b]; other >= 0; other = links[other]) {
            const weight = counts ? counts[other] : 1;
            found++;
            all += weight;
            if (Math.abs(distances[other] - distances[k]) < size / 3) alike += weight;
            if (Math.abs(distances[other]) < size / 2) close += weight;
          }
        }
      }
      alike--;
    }
    // A point with hardly any neighbours has nothing to vouch for it.
    strays[k] = Number(
      found < GATES.strayNeighbours / 2 ? alike < 2 : alike < GATES.straySupport * all && close > all / 2,
    );
  }
  return strays;
}

/** No point that is nearer to the surface than this is a stray. */
export const strayThreshold = (residuals: Omit<Residuals, 'places'>, sigma: number): number =>
  GATES.straySigmas * Math.max(sigma, typicalSize(residuals));

/** The standard deviation that the median distance implies. */
export function typicalSize({ distances, counts }: Omit<Residuals, 'places'>): number {
  const total = counts?.reduce((sum, count) => sum + count, 0) ?? distances.length;
  const sample: number[] = [];
  // Every point is in the sample until there are many, so that the order of a small cloud changes nothing.
  const step = Math.max(1, total / MEDIAN_SAMPLE);
  for (let k = 0, passed = 0; counts && k < distances.length; k++) {
    passed += counts[k];
    while ((sample.length + 0.5) * step < passed) sample.push(Math.abs(distances[k]));
  }
  for (let at = step / 2; !counts && at < total; at += step) sample.push(Math.abs(distances[Math.floor(at)]));
  return sample.length > 0 ? 1.4826 * median(sample) : 0;
}
