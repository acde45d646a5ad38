import { median } from '../../linalg/averages.js';
import { dot } from '../../linalg/vector.js';
import { cellsOf, FINEST_PITCH, spotOf, type Held, type Spot } from './cells.js';
import { KIND } from './distances.js';
import { findHidden } from './hidden.js';
import { localMeans, type LocalMean } from './local-means.js';
import { neighboursAmong } from './sample.js';
import { robustSigma } from './statistics.js';
import { noiseIn, SAME_SIDE, sift } from './strays.js';

/** What a cloud says of the part's surface, under one pose. */
export interface Survey {
  readonly means: readonly LocalMean[];
  /** One standard deviation of a point. */
  readonly noise: number;
  /** How wide the disc of a mean is. A narrower feature reads smaller than it is. */
  readonly resolution: number;
  /** The points in a mean. It is 1 for a few touches, where each stands for itself. */
  readonly averaged: number;
  /** The numbers of the points that their neighbours do not bear out. */
  readonly strays: readonly number[];
  /** Where something stands over the nominal, and hides it. */
  readonly hidden?: Spot;
}

/** Fewer points than this are too far apart to bear each other out, so none is taken for a stray. */
const DENSE_FROM = 1000;
/** A cell has about eight points, so that it has a median. A large cloud has more in each, to keep to this many cells. */
const [PER_CELL, MAX_CELLS] = [8, 40_000];
/** A mean's standard error is to be this share of half of the zone, so that the guard band takes about a fifth of it. */
const PRECISION = 0.025;
/** A mean has no more than this share of the points, so that its disc is under a twentieth of the part wide. */
const LARGEST_MEAN = 1 / 500;
/** With no tolerance to aim at, a mean has this many points. */
const USUAL_MEAN = 32;
const SPACING_SAMPLE = 4000;

/** @param sigma One standard deviation of a point. A dense cloud that scatters more than this is believed instead. */
export function surveyCloud(held: Held, tolerance = 0, sigma?: number): Survey {
  const { kinds, nominal } = held;
  const count = countOn(kinds);
  const some = someOn(kinds, SPACING_SAMPLE / count);
  const spots = some.map((k) => spotOf(held, k));
  const spacing = Math.max(FINEST_PITCH * nominal.size, spacingOf(spots) * Math.sqrt(some.length / count) || 0);
  if (count < DENSE_FROM) return sparseSurvey(held, some, spots, spacing, sigma);

  const perCell = Math.max(count / MAX_CELLS, Math.min(PER_CELL, Math.max(3, count / 2000)));
  const pitch = spacing * Math.sqrt(perCell);
  const sorted = cellsOf(held, KIND.on, pitch);
  const noise = Math.max(sigma ?? 0, noiseIn(sorted.cells, held.deviations));
  const sifted = sift(held, sorted, { pitch, spacing, noise, allowed: tolerance / 2 });
  const needed = tolerance > 0 ? (noise / ((PRECISION * tolerance) / 2)) ** 2 : USUAL_MEAN;
  const wanted = Math.ceil(Math.max(4, Math.min(needed, LARGEST_MEAN * count)));
  const averaged = Math.round(Math.max(wanted, perCell));
  const radius = spacing * Math.sqrt(averaged / Math.PI);
  const means = localMeans(sifted, { wanted, noise, radius, perCell });
  const hidden = findHidden(held, { cells: sorted.cells, means, spacing, radius, averaged });
  return { means, noise, resolution: 2 * radius, averaged, strays: sifted.strays, hidden };
}

function countOn(kinds: Uint8Array): number {
  let count = 0;
  for (let k = 0; k < kinds.length; k++) if (kinds[k] === KIND.on) count++;
  return count;
}

/** The numbers of a share of the points on the part. The golden ratio's multiples do not fall in step with a scan's rows. */
function someOn(kinds: Uint8Array, share: number): number[] {
  const some: number[] = [];
  for (let k = 0, seen = 0; k < kinds.length; k++) {
    if (kinds[k] !== KIND.on) continue;
    const turns = seen++ * 0.6180339887498949;
    if (turns - Math.floor(turns) < share) some.push(k);
  }
  return some;
}

/** The side of the square that each of some places has to itself. */
function spacingOf(spots: readonly Spot[]): number {
  const near = neighboursAmong(spots.map(({ point }) => point));
  const step = Math.ceil(spots.length / 200);
  const areas = spots
    .filter((_, k) => k % step === 0)
    .map(({ point, normal }) => {
      const { found, squared } = near(point, Math.min(25, Math.ceil(spots.length / 4) + 1));
      const alike = found.filter((k) => dot(normal, spots[k].normal) > -SAME_SIDE).length;
      return (Math.PI * squared[squared.length - 1]) / Math.max(1, alike - 1);
    });
  return Math.sqrt(median(areas));
}

/** With no sigma, the differences between neighbours stand for the noise. They hold some of the form too. */
function sparseSurvey(held: Held, numbers: number[], spots: Spot[], spacing: number, sigma?: number): Survey {
  const { deviations, kinds } = held;
  const near = neighboursAmong(spots.map(({ point }) => point));
  const differences = spots.map(({ point }, n) => {
    const { found } = near(point, 2);
    return deviations[numbers[found[0]]] - deviations[numbers[found.at(1) ?? n]];
  });
  const noise = sigma ?? robustSigma(differences) / Math.SQRT2;
  const means = spots.map((spot, n) => ({ ...spot, deviation: deviations[numbers[n]], sigma: noise, smoothing: 0 }));
  const above = kinds.indexOf(KIND.above);
  return {
    means,
    noise,
    resolution: spacing,
    averaged: 1,
    strays: [],
    hidden: above < 0 ? undefined : spotOf(held, above),
  };
}
