import { contours, simplified } from '../../evidence/contours.js';
import { latticeShape } from '../../filter/field.js';
import { extent, valueAt, type Region } from '../../filter/region.js';
import { areaOf, areaWithin, insideTest, mapOutline, type Loop, type Outline } from '../../spline/trim/outline.js';
import type { Cause, LeftOut } from '../division.js';

/** The lattice has about the square of this many cells. */
const STEPS = 160;

/** Loops that do not cross, as pieces with their holes, the largest first. A loop that runs clockwise is a hole. */
export function byWinding(loops: readonly Loop[]): Outline {
  const outers = loops.filter((loop) => areaOf(loop) > 0).sort((a, b) => areaOf(a) - areaOf(b));
  const holes = loops.filter((loop) => areaOf(loop) < 0);
  const tests = holes.length > 0 ? outers.map((outer) => insideTest([outer])) : [];
  const owners = holes.map(([corner]) => tests.findIndex((inside) => inside(...corner)));
  return outers.map((outer, k) => ({ outer, holes: holes.filter((_, hole) => owners[hole] === k) })).reverse();
}

/** The areas of a region that have a cause, one for each cause. Their shares are left at 0. */
export function areasByCause(region: Region, causeAt: (x: number, y: number) => Cause | undefined): LeftOut[] {
  const [columns, rows] = latticeShape(STEPS, extent(region.x) / extent(region.y));
  const placeOf = (i: number, j: number): [number, number] => [
    valueAt(region.x, i / (columns - 1)),
    valueAt(region.y, j / (rows - 1)),
  ];
  const causes = Array.from({ length: columns * rows }, (_, node) =>
    causeAt(...placeOf(Math.floor(node / rows), node % rows)),
  );
  return [...new Set(causes)].flatMap((cause) => {
    if (!cause) return [];
    const loops = contours(
      Float64Array.from(causes, (one) => (one === cause ? 1 : -1)),
      columns,
      rows,
    );
    const outline = mapOutline(byWinding(simplified(loops.filter((loop) => Math.abs(areaOf(loop)) > 1))), (corner) =>
      placeOf(...corner),
    );
    return outline.length > 0 ? { cause, outline, area: areaWithin(outline), share: 0 } : [];
  });
}

/**
 * One for each cause, the largest first, with its share.
 * @param kept The area of the part's faces, as seen from above.
 */
export function tallied(areas: readonly LeftOut[], kept: number): LeftOut[] {
  const whole = areas.reduce((sum, { area }) => sum + area, kept);
  return [...new Set(areas.map(({ cause }) => cause))]
    .map((cause) => {
      const own = areas.filter((one) => one.cause === cause);
      const area = own.reduce((sum, one) => sum + one.area, 0);
      return { cause, area, share: area / whole, outline: own.flatMap(({ outline }) => outline) };
    })
    .sort((a, b) => b.area - a.area);
}
