import { countFaces } from '../faces/scan/stored-cloud.js';
import { latticeShape } from '../filter/field.js';
import { begin, type Task } from '../linalg/shared-work.js';
import type { CloudData, PatchCloud } from './patch-cloud.js';
import { areaOf, type Outline } from '../spline/outline.js';

const SAMPLE = 60_000;
const [PER_BIN, FEWEST] = [30, 12];
/** Two layers are this many of their own standard deviations apart, and the thinner has this share of a bin's points. */
const [APART, THINNER] = [5, 0.2];
/** The middles of the two are within this share of a bin of each other. At a step they would lie side by side. */
const ABOVE_EACH_OTHER = 0.25;
/** A cloud is layered if this share of its bins are, and in pieces if a second piece has this share of the first's area. */
const [LAYERED, SECOND_PIECE] = [0.05, 0.1];

/** Steps are looked for only if some point lies this many sigmas from the surface. Noise does so once in 500 million. */
const SUSPECT = 6;

type Point = readonly [s: number, t: number, z: number];

const mean = <T>(items: readonly T[], of: (item: T) => number): number =>
  items.reduce((sum, item) => sum + of(item), 0) / items.length;
const middle = (points: readonly Point[]): number[] => [0, 1, 2].map((axis) => mean(points, (point) => point[axis]));

function deviation(values: readonly number[]): number {
  const centre = mean(values, (value) => value);
  return Math.sqrt(mean(values, (value) => (value - centre) ** 2));
}

function isLayered(points: readonly Point[]): boolean {
  const centre = middle(points);
  const moment = (a: number, b: number): number =>
    mean(points, (point) => (point[a] - centre[a]) * (point[b] - centre[b]));
  const [ss, st, tt, sz, tz] = [moment(0, 0), moment(0, 1), moment(1, 1), moment(0, 2), moment(1, 2)];
  const determinant = ss * tt - st * st + 1e-9;
  const [slopeS, slopeT] = [(sz * tt - tz * st) / determinant, (tz * ss - sz * st) / determinant];
  const level = (point: Point): number => point[2] - slopeS * point[0] - slopeT * point[1];
  // The plane's tilt is spoilt by a second layer, so heights are tried without it too.
  return [level, (point: Point) => point[2]].some((heightOf) => {
    const sorted = points.toSorted((a, b) => heightOf(a) - heightOf(b));
    const heights = sorted.map(heightOf);
    const least = Math.ceil(THINNER * points.length);
    let cut = least;
    for (let k = least; k <= points.length - least; k++)
      if (heights[k] - heights[k - 1] > heights[cut] - heights[cut - 1]) cut = k;
    const spread = Math.max(deviation(heights.slice(0, cut)), deviation(heights.slice(cut)));
    if (!(heights[cut] - heights[cut - 1] > APART * spread)) return false;
    const [low, high] = [middle(sorted.slice(0, cut)), middle(sorted.slice(cut))];
    return Math.hypot(low[0] - high[0], low[1] - high[1]) < ABOVE_EACH_OTHER && high[2] - low[2] > 0.05;
  });
}

/** The share of a cloud's area that has one sheet over another, or 0 if that is too little to tell from chance. */
export const layeredShare = (cloud: PatchCloud): number => layersIn(cloud.sample(SAMPLE).data);

export const LAYERS: Task<{ sample: CloudData }, number> = {
  name: 'layers',
  prepare:
    ({ sample }) =>
    () =>
      layersIn(sample),
};

/** The same, on another thread if there is one. */
export function beginLayeredShare(cloud: PatchCloud): () => number {
  const finish = begin(LAYERS, { sample: cloud.sample(SAMPLE).data });
  return () => finish()[0];
}

function layersIn({ points, width, height }: CloudData): number {
  const count = points.length / 3;
  const [columns, rows] = latticeShape(Math.sqrt(count / PER_BIN), width / height);
  const bins = new Map<number, Point[]>();
  for (let at = 0; at < points.length; at += 3) {
    const [s, t, z] = [
      (points[at] / width) * columns,
      (points[at + 1] / height) * rows,
      (points[at + 2] / width) * columns,
    ];
    const key = Math.floor(0.999_999 * s) * rows + Math.floor(0.999_999 * t);
    if (!bins.get(key)?.push([s, t, z])) bins.set(key, [[s, t, z]]);
  }
  const full = [...bins.values()].filter(({ length }) => length >= FEWEST);
  const layered = full.filter(isLayered).length;
  return layered > Math.max(1, LAYERED * full.length) ? layered / full.length : 0;
}

/** Says so if one surface cannot stand for the cloud. */
export function sheetWarnings(layered: number, outline?: Outline): string[] {
  const areas = (outline ?? []).map(({ outer }) => areaOf(outer));
  const pieces = areas.filter((area) => area >= SECOND_PIECE * areas[0]).length;
  return [
    layered > 0 &&
      `The cloud folds over itself or has more than one sheet, over about ${Math.round(100 * layered)}% of its area, ` +
        'and one surface cannot follow that. If it goes round an axis, use --wrap. Otherwise crop it to one sheet, or look along another axis with --up.',
    pieces > 1 &&
      `The cloud is ${pieces} separate sheets, which one surface has to bridge. Crop it to fit each by itself.`,
  ].filter((warning) => warning !== false);
}

/** Says so if the cloud has steps or creases, and the surface shows that it could not follow them. */
export function stepWarnings(
  cloud: PatchCloud,
  { maxDistance, sigma, misfit }: Record<'maxDistance' | 'sigma' | 'misfit', number>,
  outline?: Outline,
): string[] {
  // A surface that climbs a wall between two rows of points fits them all, and shows only in its outline.
  const isSuspect = !cloud.weights && (outline !== undefined || misfit > 0 || maxDistance > SUSPECT * sigma);
  const faces = isSuspect ? countFaces(cloud.points) : 1;
  if (faces < 2) return [];
  return [
    `The cloud has steps or creases, which one surface rounds off. They divide it into about ${faces} faces, ` +
      'and --faces gives each its own surface.',
  ];
}
