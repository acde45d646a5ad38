import { apart } from '../plane-geometry.js';
import type { Sample, Scale } from './sample.js';
import type { Sheet } from './sheet.js';
import { Triangulation } from './triangulation.js';

/** A sheet is broad if this many members lie this many units from every sample that is not on it. */
const [CLEAR_MEMBERS, BROAD] = [4, 5];
/** In units: a sheet is sure if its members predict each other to this. */
const SURE = 0.05;
/** Per unit: a narrow sheet that bends more than this has taken rounded edges in. */
const GENTLE = 0.005;

/**
 * Whether a sheet is too narrow to be told from what balls make of a rim, a fillet or a countersink. A narrow one is
 * believed only if it is simple, is sure of its members, and has three of them around a place with nothing else between.
 */
export function isSliver(sheet: Sheet, samples: readonly Sample[], scale: Scale): boolean {
  const { unit, noise, tipRadius } = scale;
  const members = new Set(sheet.members);
  const isClear = (k: number): boolean =>
    samples.every(
      (other, n) =>
        members.has(n) ||
        apart(other.at, samples[k].at) >= BROAD * unit ||
        // A touch that was kept out of the sheet for fear of a rim, or came after it, may lie on it all the same.
        Math.abs(other.z - sheet.heightAt(other.at)) < SURE * unit,
    );
  let clear = 0;
  if (sheet.members.some((k) => isClear(k) && ++clear >= CLEAR_MEMBERS)) return false;
  if (sheet.curvature > GENTLE || sheet.typicalSigma > SURE * unit + 3 * noise) return true;
  const mesh = new Triangulation(samples.map(({ at }) => at));
  return !mesh.triangles.some(
    (corners) => corners.every((k) => members.has(k)) && mesh.widthOf(corners) >= Math.max(unit, tipRadius),
  );
}
