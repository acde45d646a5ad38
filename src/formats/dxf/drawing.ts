import { InputError } from '../../input-error.js';
import type { Corner } from '../../spline/trim/outline.js';
import type { Stroke } from './chain.js';
import type { DxfRecord } from './records.js';
import { handedness, SHAPES } from './shapes.js';

export const MAX_CORNERS = 100_000;

/** With each block counted as often as it is inserted. */
const MAX_ENTITIES = 500_000;

const MAX_NESTING = 16;

/** Entities that say something about a part, and are no edge of it. */
const ANNOTATION =
  /^(M?TEXT|ATT(RIB|DEF)|\w*DIMENSION|\w*LEADER|TOLERANCE|HATCH|SOLID|POINT|XLINE|RAY|VIEWPORT|IMAGE|WIPEOUT|\w*UNDERLAY|OLE2?FRAME|ACAD_TABLE|SEQEND)$/;

/** Names of layers and blocks match in any case. */
const nameKey = (name = ''): string => name.toUpperCase();

/** The curves that a drawing shows in model space, with its blocks put in their places. */
export class Drawing {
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
    this.hidden = new Set((sections.get('TABLES') ?? []).filter(isHidden).map((entry) => nameKey(entry.text(2))));
    this.hidden.add('DEFPOINTS').delete(nameKey(chosen));
    let block: DxfRecord[] = [];
    for (const record of sections.get('BLOCKS') ?? []) {
      if (record.type === 'BLOCK') this.blocks.set(nameKey(record.text(2)), (block = []));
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
      if (ANNOTATION.test(record.type) || isOnPaperOrUnseen || this.hidden.has(nameKey(layer))) continue;
      if (record.type === 'INSERT') {
        this.insert(record, place, layer, depth);
        continue;
      }
      this.layers.add(layer);
      if (this.chosen !== undefined && nameKey(layer) !== nameKey(this.chosen)) continue;
      const path = SHAPES.get(record.type)?.(record).map(place);
      if (!path) throw record.error('cannot be read as an outline. Explode it into lines, arcs and splines');
      if ((this.counts.corners += path.length - 1) > MAX_CORNERS)
        throw new InputError(`the outline needs more than ${MAX_CORNERS} corners.`);
      if (path.length > 1) this.strokes.push({ path, layer });
    }
  }

  private insert(record: DxfRecord, place: (point: Corner) => Corner, layer: string, depth: number): void {
    const block = this.blocks.get(nameKey(record.text(2)));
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
