import type { Region } from '../../filter/region.js';
import { nearestToCorners, type Sample, type Scale } from './sample.js';
import { Sheet } from './sheet.js';

/** In units: the least height of what stands on a table. */
const STANDING = 0.5;
/** The steepest slope of a table. */
const LEVEL = 0.03;

/** The table is all but level, lies under everything else, and holds at least three of the region's corners. */
export function isTable(sheet: Sheet, samples: readonly Sample[], region: Region, { unit }: Scale): boolean {
  const slack = STANDING * unit;
  const holds = nearestToCorners(samples, region).filter(
    (sample) => sample && Math.abs(sample.z - sheet.heightAt(sample.at)) < 0.2 * slack,
  );
  if (holds.length < 3 || sheet.members.some((k) => Math.hypot(...sheet.gradientAt(samples[k].at)) >= LEVEL))
    return false;
  const rises = samples.filter(({ z }) => z > -Infinity).map(({ at, z }) => z - sheet.heightAt(at));
  return Math.min(...rises) > -slack && rises.filter((rise) => rise > slack).length >= 2;
}

/**
 * The samples in the plane of the region's corners, if nearly all others stand well above it. A box that is drawn closely
 * round a part leaves a single row of touches on the table, in which no triangle could start a sheet.
 */
export function tableSeed(
  samples: readonly Sample[],
  usable: readonly number[],
  region: Region,
  scale: Scale,
): number[] | undefined {
  const corners = new Set(
    nearestToCorners(
      usable.map((k) => samples[k]),
      region,
    ),
  );
  const members = usable.filter((k) => corners.has(samples[k]));
  if (members.length < 4) return undefined;
  const sheet = new Sheet(members, samples, scale);
  if (sheet.curvature > 0 || !isTable(sheet, samples, region, scale)) return undefined;
  const rises = new Map(usable.map((k) => [k, samples[k].z - sheet.heightAt(samples[k].at)]));
  const flat = usable.filter((k) => Math.abs(rises.get(k) ?? Infinity) < 5 * scale.noise);
  const standing = [...rises.values()].filter((rise) => rise > STANDING * scale.unit);
  return flat.length >= 8 && standing.length >= 0.9 * (usable.length - flat.length) ? flat : undefined;
}
