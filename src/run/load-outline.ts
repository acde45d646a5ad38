import type { Config } from '../config/config.js';
import { readDxfOutline } from '../formats/dxf/read-dxf.js';
import { arc } from '../formats/dxf/shapes.js';
import { placeText } from '../formats/message-numbers.js';
import { InputError } from '../input-error.js';
import { apart, boxOf, firstCrossing, nested } from '../spline/trim/loops.js';
import { loopsOf, type Loop, type Outline } from '../spline/trim/outline.js';
import { programOutline } from './load-region.js';

/** An outline that is less than this share of the region across is in the wrong units, as inches taken for mm are. */
const SMALLEST = 0.04;
/** The share of the region's diagonal by which rounding may take an outline beyond it. */
const SLACK = 1e-6;

/** The outline that the config gives, in x and y and in the run's units. It lies within the region. */
export function loadOutline(config: Config): Outline | undefined {
  const { outline: block, units, region } = config;
  if (block?.program !== undefined) return programOutline(config);
  const { polygon, circle, file } = block ?? {};
  const loop = polygon ?? (circle && arc(circle.centre, circle.radius).slice(0, -1));
  const outline = file === undefined ? loop && ofPolygon(loop) : readDxfOutline(file, units, block);
  if (!outline) return undefined;

  const [low, high] = boxOf(loopsOf(outline).flat());
  const sides = [region.x, region.y];
  const across = Math.hypot(...sides.map(([from, to]) => to - from));
  const isWithin = sides.every(([from, to], k) => low[k] >= from - SLACK * across && high[k] <= to + SLACK * across);
  if (isWithin && apart(low, high) >= SMALLEST * across) return outline;
  throw new InputError(
    `${file ?? 'outline'}: it spans ${placeText(low)} to ${placeText(high)} ${units}, which ` +
      `${isWithin ? 'is a speck in' : 'reaches beyond'} the region. It must be in work coordinates. ` +
      `Check the region${file === undefined ? ' and the units' : ", the drawing's origin and outline.units"}.`,
  );
}

function ofPolygon(corners: Loop): Outline {
  const loop = corners.filter((corner, k) => apart(corner, corners[(k + 1) % corners.length]) > 0);
  if (loop.length < 3) throw new InputError('outline.polygon needs three different corners.');
  const crossing = firstCrossing([loop]);
  if (crossing)
    throw new InputError(
      `outline.polygon crosses or touches itself at ${placeText(crossing)}. List its corners in their order along the edge.`,
    );
  return nested([loop]);
}
