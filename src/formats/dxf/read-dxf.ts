import { statSync } from 'node:fs';
import { InputError } from '../../input-error.js';
import { firstCrossing, nested } from '../../spline/loops.js';
import type { Corner, Outline } from '../../spline/outline.js';
import { excerpt } from '../file-error.js';
import { readText } from '../text.js';
import { MILLIMETRES, type Units } from '../units.js';
import { closedLoops, placeText, type Stroke } from './chain.js';
import { numberIn, sectionsOf, type DxfRecord } from './records.js';
import { handedness, SHAPES } from './shapes.js';

export interface DxfOptions {
  /** Reads only this layer. The default is all that are shown. */
  readonly layer?: string;
  /** What the file's numbers mean, whatever it says. */
  readonly units?: Units;
}

export const MAX_CORNERS = 100_000;
const MAX_LOOPS = 1000;
const MAX_MEGABYTES = 32;
/** With each block counted as often as it is inserted. */
const MAX_ENTITIES = 500_000;
const MAX_NESTING = 16;

/** Millimetres, by the value of $INSUNITS. */
const INSUNITS: Partial<Record<number, number>> = {
  ...{ 1: 25.4, 2: 304.8, 4: 1, 5: 10, 6: 1000 },
  ...{ 8: 25.4e-6, 9: 0.0254, 10: 914.4, 13: 0.001, 14: 100 },
};
/** Entities that say something about a part, and are no edge of it. */
const ANNOTATION =
  /^(M?TEXT|ATT(RIB|DEF)|\w*DIMENSION|\w*LEADER|TOLERANCE|HATCH|SOLID|POINT|XLINE|RAY|VIEWPORT|IMAGE|WIPEOUT|\w*UNDERLAY|OLE2?FRAME|ACAD_TABLE|SEQEND)$/;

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

const sameName = (name = ''): string => name.toUpperCase();

/** The curves that a drawing shows in model space, with its blocks put in their places. */
class Drawing {
  readonly strokes: Stroke[] = [];
  /** All that have a curve, chosen or not. */
  readonly layers = new Set<string>();
  private readonly blocks = new Map<string, DxfRecord[]>();
  private readonly hidden: Set<string>;
  private readonly counts = { corners: 0, entities: 0 };

  constructor(
    sections: ReadonlyMap<string, DxfRecord[]>,
    private readonly chosen?: string,
  ) {
    const isHidden = (entry: DxfRecord): boolean =>
      entry.type === 'LAYER' && (entry.number(62, 7) < 0 || (entry.number(70, 0) & 1) > 0);
    this.hidden = new Set((sections.get('TABLES') ?? []).filter(isHidden).map((entry) => sameName(entry.text(2))));
    this.hidden.add('DEFPOINTS').delete(sameName(chosen));
    let block: DxfRecord[] = [];
    for (const record of sections.get('BLOCKS') ?? []) {
      if (record.type === 'BLOCK') this.blocks.set(sameName(record.text(2)), (block = []));
      if (record.type !== 'ENDBLK') block.push(record);
    }
    this.draw(sections.get('ENTITIES')?.slice(1) ?? [], (point) => point, '0', 0);
  }

  /** @param inherited The layer that a block's entities on layer 0 take. */
  private draw(
    records: readonly DxfRecord[],
    place: (point: Corner) => Corner,
    inherited: string,
    depth: number,
  ): void {
    if ((this.counts.entities += records.length + 1) > MAX_ENTITIES)
      throw new InputError(`the drawing has more than ${MAX_ENTITIES} entities. Save the outline alone.`);
    for (const record of records) {
      const own = record.text(8) ?? '0';
      const layer = own === '0' ? inherited : own;
      const isOnPaperOrUnseen = record.number(67, 0) === 1 || record.number(60, 0) === 1;
      if (ANNOTATION.test(record.type) || isOnPaperOrUnseen || this.hidden.has(sameName(layer))) continue;
      if (record.type === 'INSERT') {
        this.insert(record, place, layer, depth);
        continue;
      }
      this.layers.add(layer);
      if (this.chosen !== undefined && sameName(layer) !== sameName(this.chosen)) continue;
      const path = SHAPES.get(record.type)?.(record).map(place);
      if (!path) throw record.error('cannot be read as an outline. Explode it into lines, arcs and splines');
      if ((this.counts.corners += path.length - 1) > MAX_CORNERS)
        throw new InputError(`the outline needs more than ${MAX_CORNERS} corners.`);
      if (path.length > 1) this.strokes.push({ path, layer });
    }
  }

  private insert(record: DxfRecord, place: (point: Corner) => Corner, layer: string, depth: number): void {
    const block = this.blocks.get(sameName(record.text(2)));
    if (!block) throw record.error('names a block that the file does not have');
    if (depth === MAX_NESTING) throw record.error(`lies more than ${MAX_NESTING} blocks deep`);
    const [baseX, baseY] = [10, 20].map((code) => block[0].number(code, 0));
    const [atX, atY, stepX, stepY, degrees] = [10, 20, 44, 45, 50].map((code) => record.number(code, 0));
    const [scaleX, scaleY, columns, rows] = [41, 42, 70, 71].map((code) => record.number(code, 1) || 1);
    const [cos, sin, sign] = [
      Math.cos((degrees * Math.PI) / 180),
      Math.sin((degrees * Math.PI) / 180),
      handedness(record),
    ];
    for (let copy = 0; copy < columns * rows; copy++) {
      const placed = ([x, y]: Corner): Corner => {
        const s = scaleX * (x - baseX) + stepX * (copy % columns);
        const t = scaleY * (y - baseY) + stepY * Math.floor(copy / columns);
        return place([sign * (atX + cos * s - sin * t), atY + sin * s + cos * t]);
      };
      this.draw(block.slice(1), placed, layer, depth + 1);
    }
  }
}
