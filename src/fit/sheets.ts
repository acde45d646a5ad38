import { countFaces } from '../faces/scan/stored-cloud.js';
import type { PatchCloud } from './cloud/patch-cloud.js';
import { areaOf, type Outline } from '../spline/trim/outline.js';

/** A cloud is in pieces if a second one has this share of the first's area. */
const SECOND_PIECE = 0.1;
/** Steps are looked for only if some point lies this many sigmas from the surface. Noise does so once in 500 million. */
const SUSPECT = 6;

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
