import type { Region } from '../../filter/region.js';
import { apart } from '../plane-geometry.js';
import { withoutDips } from './dips.js';
import { Edges, type EdgeLoop } from './edges.js';
import { explains, groupIntoSheets } from './grouping.js';
import type { KnownOutline } from './known-outline.js';
import { isOverruled, labelOf, type Label } from './labels.js';
import { rimHits, rimWidth, type RadiusAt, type RimHit } from './rims.js';
import { Roundings } from './roundings.js';
import type { Sample, Scale } from './sample.js';
import { Sheet } from './sheet.js';
import { isSliver } from './slivers.js';
import { isTable, tableSeed } from './table.js';

/** A sheet learns again once the samples that it has explained since are this share of its members. */
const NEWS = 1 / 60;

/** What the samples are taken to show: sheets, the table among them, and their edges. */
export class Interpretation {
  sheets: readonly Sheet[] = [];
  table?: Sheet;
  labels: Label[] = [];
  readonly roundings: Roundings;
  /** How many samples there were when they were last sorted into sheets from the start. */
  groupedAt = 0;
  private slivers: readonly Sheet[] = [];
  private found?: { readonly rims: readonly RimHit[]; readonly edges: Edges; readonly loops: Map<Sheet, EdgeLoop[]> };

  constructor(
    private readonly samples: readonly Sample[],
    private readonly region: Region,
    private readonly scale: Scale,
    readonly known?: KnownOutline,
  ) {
    this.roundings = new Roundings(samples, () => this.labels, scale);
  }

  get parts(): Sheet[] {
    return this.sheets.filter((sheet) => sheet !== this.table);
  }

  /** The parts whose edges can be followed. */
  get resolved(): Sheet[] {
    return this.parts.filter((sheet) => !this.slivers.includes(sheet));
  }

  get rims(): readonly RimHit[] {
    return this.edges.rims;
  }

  loopsOf(sheet: Sheet): EdgeLoop[] {
    const { edges, loops } = this.edges;
    if (!loops.has(sheet)) loops.set(sheet, edges.loopsOf(sheet));
    return loops.get(sheet) ?? [];
  }

  /** Labels the latest sample by the sheets as they are. */
  labelLatest(): Label {
    const index = this.samples.length - 1;
    this.labels[index] = labelOf(index, this.samples, this.sheets, this.scale, this.table);
    this.labels.forEach((_, k) => {
      if (
        apart(this.samples[k].at, this.samples[index].at) < this.scale.accuracy &&
        isOverruled(k, this.samples, this.scale)
      )
        this.labels[k] = { kind: 'chip' };
    });
    this.found = undefined;
    return this.labels[index];
  }

  /** Lets each sheet learn from the samples that it has explained since it was made. */
  absorb(): void {
    const sheets = this.sheets.map((sheet) => {
      const members = [...this.samples.keys()].filter(
        (k) => this.labels[k].sheet === sheet && this.labels[k].kind === 'on' && !this.mayBeOnRim(k),
      );
      const hasLost = sheet.members.some((k) => !members.includes(k));
      const isSame = !hasLost && members.length <= (1 + NEWS) * sheet.members.length;
      return isSame || members.length < 3 ? sheet : new Sheet(members, this.samples, this.scale);
    });
    if (sheets.some((sheet, n) => sheet !== this.sheets[n])) this.use(sheets);
  }

  /**
   * Sorts the samples into sheets afresh, which undoes the mistakes that were made while they were few.
   * @param hasEdges Whether the part is known to have them. Slivers are then given up, unless it has no other sheet.
   */
  regroup(hasEdges = true): void {
    const { samples, scale } = this;
    const isRepeat = (k: number): boolean =>
      samples.some(({ at }, later) => later > k && apart(at, samples[k].at) < 0.05 * scale.accuracy);
    const usable = [...samples.keys()].filter((k) => samples[k].z > -Infinity && !isRepeat(k) && !this.mayBeOnRim(k));
    this.groupedAt = samples.length;
    const seed = this.known ? undefined : tableSeed(samples, usable, this.region, scale);
    const sheets = groupIntoSheets(samples, usable, scale, seed).map((sheet) => withoutDips(sheet, samples, scale));
    // The table shows through holes, where it has no neighbour on the rest of it.
    const table = this.tableAmong(sheets);
    const isLevelWith = (sheet: Sheet): boolean =>
      table !== undefined && (sheet === table || sheet.members.every((k) => explains(table.judge(samples[k]), scale)));
    const [ofTable, others] = [sheets.filter(isLevelWith), sheets.filter((sheet) => !isLevelWith(sheet))];
    const joined =
      ofTable.length > 1
        ? [
            new Sheet(
              ofTable.flatMap(({ members }) => members),
              samples,
              scale,
            ),
          ]
        : ofTable;
    const sound = hasEdges ? others.filter((sheet) => !isSliver(sheet, samples, scale)) : others;
    this.use([...joined, ...(sound.length > 0 ? sound : others)]);
  }

  /** Whether a ball may have rolled a little over an edge there, which reads too low by less than can be told. */
  mayBeOnRim(index: number): boolean {
    const { samples, labels, scale } = this;
    const { at, z, search } = samples[index];
    if (search && labels.at(index)?.kind === 'rim') return true;
    const radius = this.roundings.radiusAt(at);
    if (radius > scale.tipRadius && labels.at(index)?.kind === 'rim') return true;
    const reach = 1.2 * rimWidth(radius, scale.tipRadius) + 0.3 * scale.accuracy;
    return samples.some((other, k) => {
      const distance = apart(other.at, at);
      if (distance >= reach || distance <= 0.05 * scale.accuracy) return false;
      const isRim = other.search !== undefined && labels.at(k)?.kind === 'rim' && other.z < z;
      return isRim ? distance < 0.75 * reach : z - other.z > 2.5 * distance;
    });
  }

  private get edges(): NonNullable<Interpretation['found']> {
    if (this.found) return this.found;
    const { samples, labels, scale, table } = this;
    const radiusAt: RadiusAt = (at, sheet) => this.roundings.radiusAt(at, sheet);
    const rims = rimHits(samples, labels, scale, radiusAt, table);
    const edges = new Edges(samples, labels, rims, scale, radiusAt, this.known?.posts);
    return (this.found = { rims, edges, loops: new Map() });
  }

  private use(sheets: readonly Sheet[]): void {
    const { samples, scale } = this;
    [this.sheets, this.table, this.found] = [sheets, this.tableAmong(sheets), undefined];
    this.slivers = this.parts.filter((sheet) => isSliver(sheet, samples, scale));
    this.labels = samples.map((_, k) =>
      isOverruled(k, samples, scale) ? { kind: 'chip' } : labelOf(k, samples, sheets, scale, this.table),
    );
  }

  private tableAmong(sheets: readonly Sheet[]): Sheet | undefined {
    return this.known ? undefined : sheets.find((sheet) => isTable(sheet, this.samples, this.region, this.scale));
  }
}
