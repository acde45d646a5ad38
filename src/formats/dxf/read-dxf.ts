import { statSync } from 'node:fs';
import { InputError } from '../../input-error.js';
import { firstCrossing, nested } from '../../spline/trim/loops.js';
import type { Outline } from '../../spline/trim/outline.js';
import { excerpt } from '../file-error.js';
import { placeText } from '../message-numbers.js';
import { readText } from '../text.js';
import { MILLIMETRES, type Units } from '../units.js';
import { closedLoops } from './chain.js';
import { Drawing } from './drawing.js';
import { numberIn, sectionsOf, type DxfRecord } from './records.js';

export interface DxfOptions {
  /** Reads only this layer. The default is all that are shown. */
  readonly layer?: string;
  /** What the file's numbers mean, whatever it says. */
  readonly units?: Units;
}

const MAX_LOOPS = 1000;
const MAX_MEGABYTES = 32;

/** Millimetres, by the value of $INSUNITS. */
const INSUNITS: Partial<Record<number, number>> = {
  ...{ 1: 25.4, 2: 304.8, 4: 1, 5: 10, 6: 1000 },
  ...{ 8: 25.4e-6, 9: 0.0254, 10: 914.4, 13: 0.001, 14: 100 },
};

/** The closed curves of a drawing as an outline in x and y, in `units`. A drawing that states none is taken to be in those. */
export function readDxfOutline(path: string, units: Units, options: DxfOptions = {}): Outline {
  if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > MAX_MEGABYTES * 2 ** 20)
    throw new InputError(`${path}: the file is larger than ${MAX_MEGABYTES} MB. Save the outline alone.`);
  const text = readText(path);
  let advice = '';
  try {
    const sections = sectionsOf(text);
    const stated = options.units ? MILLIMETRES[options.units] : statedUnits(sections.get('HEADER')?.[0]);
    const factor = stated === undefined ? 1 : stated / MILLIMETRES[units];
    const { strokes, layers } = new Drawing(sections, options.layer);
    const names = [...layers].slice(0, 12).map(excerpt).join(', ');
    if (layers.size > (options.layer === undefined ? 1 : 0))
      advice = ` Choose the layer with outline.layer: the drawing has curves on ${names}.`;
    const loops = strokes.length > 0 ? closedLoops(strokes) : [];
    if (loops.length === 0)
      throw new InputError(
        `there is no curve${options.layer === undefined ? '' : ` on layer ${excerpt(options.layer)}`}.`,
      );
    if (loops.length > MAX_LOOPS) throw new InputError(`the outline has more than ${MAX_LOOPS} loops.`);
    const crossing = firstCrossing(loops);
    if (crossing) throw new InputError(`the outline crosses or touches itself at ${placeText(crossing)}.`);
    return nested(loops.map((loop) => loop.map(([x, y]) => [factor * x, factor * y])));
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}${advice}`) : error;
  }
}

function statedUnits(header?: DxfRecord): number | undefined {
  const at = header?.groups.findIndex(({ code, value }) => code === 9 && value.toUpperCase() === '$INSUNITS') ?? -1;
  const group = at < 0 ? undefined : header?.groups.at(at + 1);
  const code = group ? numberIn(group) : 0;
  if (code !== 0 && !INSUNITS[code])
    throw new InputError(`its $INSUNITS of ${code} is no unit for a part. State the right one as outline.units.`);
  return INSUNITS[code];
}
