import { extent, valueAt, within, type Region } from '../../filter/region.js';
import { latticeShape } from '../../filter/field.js';
import { clamp } from '../../linalg/vector.js';
import { apart, moved, widthOf, type Point } from '../plane-geometry.js';
import { EdgeSearch, searchesFor } from './edge-search.js';
import { Interpretation } from './interpretation.js';
import type { KnownOutline } from './known-outline.js';
import { leastBy, type Sample, type Scale } from './sample.js';
import type { Sheet } from './sheet.js';
import { Triangulation } from './triangulation.js';
import { vouchedFor } from './vouched.js';

/** The samples are sorted afresh when they have grown by this factor. */
const REGROUP_GROWTH = 1.25;
/** Up to about this many, they are also sorted afresh for each stray. Beyond it that is slow, and waits for a few. */
const QUICK_TO_GROUP = 300;
/** In gaps: the widest circle that is left untouched on the table, and on the part before its edges are looked for. */
const [TABLE_GAP, FIRST_GAP] = [3.2, 1.35];
/** In gaps: a feature that is narrower than this was found by luck. */
const EASILY_MISSED = 0.7;
/** In units: the gap is then halved, but not to less than this. */
const CLOSEST_GAP = 5;
const GAP_STEPS = 72;
/** In units: how far from a stray its neighbours are touched. */
const SATELLITE = 2.8;
/** No more touches than this are spent within one gap of a stray, on finding out what it lies on. */
const MOST_INQUIRIES = 10;

/** No search begins among this many touches, since more in one place would not settle what they have not. */
const HEAP = 9;

/**
 * Finds the faces of a part with touches from above. It spreads touches over the part, finds out what each stray one lies
 * on, and then follows the edge of each face until that is known to the accuracy.
 */
export class Survey {
  readonly samples: Sample[] = [];
  readonly interpretation: Interpretation;
  private search?: EdgeSearch;
  private pending?: Point;
  private readonly inquiries: Point[] = [];
  /** The strays beside which no further touch would tell more. */
  private readonly exhausted = new Set<number>();
  /** Where a search began that found nothing new. */
  private readonly futile: Point[] = [];
  private readonly nodes: readonly Point[];
  /** For each node, the nearest sample and the distance to it. */
  private readonly nearest: { sample: number; distance: number }[];
  private strayedSinceGrouping = false;
  /** In gaps: the widest circle that is left untouched on the part in the end. */
  private lastGap = 1;

  constructor(
    private readonly region: Region,
    readonly scale: Scale,
    private readonly mayTouch: (at: Point) => boolean,
    known?: KnownOutline,
  ) {
    this.interpretation = new Interpretation(this.samples, region, scale, known);
    const [columns, rows] = latticeShape(GAP_STEPS, extent(region.x) / extent(region.y));
    this.nodes = Array.from({ length: columns * rows }, (_, k) => [
      valueAt(region.x, Math.floor(k / rows) / (columns - 1)),
      valueAt(region.y, (k % rows) / (rows - 1)),
    ]);
    this.nearest = this.nodes.map(() => ({ sample: -1, distance: Infinity }));
  }

  /**
   * @param z Of the ball's centre, or -Infinity for a miss.
   * @param ball What the machine says of it, which may differ from the config.
   */
  add(at: Point, z: number, ball?: { readonly tipRadius: number; readonly sigma: number }): void {
    if (ball) Object.assign(this.scale, { tipRadius: ball.tipRadius, noise: ball.sigma });
    const { search, pending, samples, interpretation } = this;
    const isOurs = search && pending && apart(pending, at) < 0.2 * this.scale.accuracy;
    samples.push({ at, z, search: isOurs ? { from: search.from, outward: search.outward } : undefined });
    this.nodes.forEach((node, k) => {
      const distance = apart(node, at);
      if (distance < this.nearest[k].distance) this.nearest[k] = { sample: samples.length - 1, distance };
    });
    const { kind } = interpretation.labelLatest();
    this.strayedSinceGrouping ||= kind === 'stray' || (kind === 'rim' && !isOurs);
    interpretation.roundings.note(samples[samples.length - 1]);
    if (isOurs) this.advance(search, samples.length - 1);
    else this.search = undefined;
    this.pending = undefined;
  }

  /** Where to put the ball's centre next. Undefined once every face and its outline are known. */
  next(): Point | undefined {
    return (this.pending ??= this.stepOf(this.search) ?? this.plan());
  }

  private plan(): Point | undefined {
    const { interpretation, samples } = this;
    this.search = undefined;
    const isDue = samples.length >= REGROUP_GROWTH * interpretation.groupedAt;
    if (isDue) this.regroup();
    const spread = this.widestGap(FIRST_GAP);
    if (spread) return spread;
    const mayRegroup = samples.length - interpretation.groupedAt >= (samples.length / QUICK_TO_GROUP) ** 2;
    if (this.strayedSinceGrouping && mayRegroup && this.strays().length > 0) this.regroup();
    interpretation.absorb();
    const place =
      this.rounding() ?? this.inquiry() ?? this.alongEdges() ?? this.widestGap(this.lastGap) ?? this.closerLook();
    if (place || interpretation.groupedAt === samples.length || !this.strayedSinceGrouping) return place;
    this.regroup();
    return this.plan();
  }

  /** A part with one feature that could have gone unseen is likely to have more, and is searched more closely. */
  private closerLook(): Point | undefined {
    const { interpretation, samples, scale } = this;
    if (this.lastGap < 1) return undefined;
    const { resolved, parts } = interpretation;
    const hasSmallHole = (sheet: Sheet): boolean =>
      vouchedFor(sheet, samples, interpretation, scale).outline.some(({ holes }) =>
        holes.some((hole) => widthOf(hole) < EASILY_MISSED * scale.gap),
      );
    const largest = leastBy(parts, ({ members }) => -members.length);
    if (largest && resolved.includes(largest) && !resolved.some(hasSmallHole)) return undefined;
    this.lastGap = clamp((CLOSEST_GAP * scale.unit) / scale.gap, 0.5, 1);
    return this.widestGap(this.lastGap);
  }

  private regroup(): void {
    this.interpretation.regroup();
    this.strayedSinceGrouping = false;
  }

  /** The place that is furthest from any sample, for the gap that is allowed there. */
  private widestGap(gaps: number): Point | undefined {
    const { labels, table } = this.interpretation;
    const room = (k: number): number => {
      const { sample, distance } = this.nearest[k];
      const label = labels[sample];
      const isOff = label.kind === 'miss' || (label.kind === 'on' && label.sheet === table);
      return (2 * distance) / (this.scale.gap * (isOff ? TABLE_GAP : gaps));
    };
    const isInside = this.partTest();
    const open = [...this.nodes.keys()].filter((k) => room(k) > 1 && this.mayTouch(this.nodes[k]) && isInside(k));
    // Of the gaps that are too wide, a narrow one is filled first if it is near: that packs the touches evenly.
    const last = this.samples[this.samples.length - 1].at;
    const best = leastBy(open, (k) => Math.abs(room(k) - 1.55) + (0.05 * apart(this.nodes[k], last)) / this.scale.gap);
    return best === undefined ? undefined : this.nodes[best];
  }

  /** Beside a sample on the part, a node may yet be over the table. It counts only if no edge is known to lie between. */
  private partTest(): (node: number) => boolean {
    const { labels, table, rims } = this.interpretation;
    const off = this.samples
      .filter((_, k) => labels[k].kind === 'miss' || labels[k].sheet === table)
      .map(({ at }) => at);
    const past = rims
      .filter(({ low }) => low === table)
      .map((rim) => moved(rim.past, rim.outward, this.scale.tipRadius));
    return (node) => {
      const { sample, distance } = this.nearest[node];
      if (labels[sample].kind === 'miss' || labels[sample].sheet === table) return true;
      const isBeyond = (factor: number) => (at: Point) => apart(at, this.nodes[node]) > factor * distance;
      return off.every(isBeyond(1.3)) && past.every(isBeyond(1));
    };
  }

  /** The samples that no sheet explains, and that do not lie on a wall between two sheets. */
  private strays(): number[] {
    const { samples, scale } = this;
    const { labels, roundings } = this.interpretation;
    const { neighbours } = new Triangulation(samples.map(({ at }) => at));
    return [...samples.keys()].filter((k) => {
      const { kind, sheet } = labels[k];
      if (this.exhausted.has(k) || (kind !== 'stray' && (kind !== 'rim' || samples[k].search))) return false;
      const isOnFillet = roundings.radiusAt(samples[k].at) > scale.tipRadius && (kind === 'rim' || samples[k].search);
      if (isOnFillet) return false;
      const { at, z } = samples[k];
      const reach = kind === 'rim' ? 1.5 * scale.gap : 0.5 * scale.gap;
      const near = neighbours[k].filter(
        (other) => apart(samples[other].at, at) < reach && ['on', 'miss', 'steep'].includes(labels[other].kind),
      );
      const heights = near.map((other) =>
        labels[other].sheet
          ? Math.max(labels[other].sheet.heightAt(at), labels[other].kind === 'steep' ? samples[other].z : -Infinity)
          : -Infinity,
      );
      const isOnWall =
        heights.some((height) => height < z - 4 * scale.noise) &&
        (sheet !== undefined || heights.some((height) => height > z));
      return !isOnWall && neighbours[k].length > 0;
    });
  }

  /** A touch beside a stray, to give the face that it lies on a start. Where that finds no face, the stray is made again. */
  private inquiry(): Point | undefined {
    const { samples, scale, inquiries } = this;
    const { labels } = this.interpretation;
    const radius = Math.max(SATELLITE * scale.unit, 2 * scale.tipRadius);
    for (const stray of this.strays()) {
      const { at } = samples[stray];
      this.exhausted.add(stray);
      if (inquiries.filter((place) => apart(place, at) < scale.gap).length >= MOST_INQUIRIES) continue;
      const ring = Array.from({ length: 12 }, (_, k) =>
        moved(at, [Math.cos((k * Math.PI) / 6), Math.sin((k * Math.PI) / 6)], radius),
      );
      const clearance = (place: Point, counts: (k: number) => boolean): number =>
        Math.min(
          4 * scale.gap,
          ...samples.flatMap((other, k) => (k !== stray && counts(k) ? apart(other.at, place) : [])),
        );
      const open = ring.filter((place) => this.isOpen(place) && clearance(place, () => true) > 0.9 * radius);
      const isAlone = samples.every((other, k) => k === stray || apart(other.at, at) > 0.05 * scale.accuracy);
      const hasCompany = clearance(at, (k) => labels[k].kind === 'stray') < 1.5 * radius;
      const explained = samples.filter(
        (other, k) => labels[k].kind === 'on' && apart(other.at, at) < 1.2 * radius,
      ).length;
      const place =
        explained >= 3 || open.length === 0
          ? isAlone && !hasCompany
            ? at
            : undefined
          : leastBy(open, (one) => -clearance(one, (k) => labels[k].kind === 'on'));
      if (!place) continue;
      this.exhausted.delete(stray);
      inquiries.push(place);
      return place;
    }
    return undefined;
  }

  private rounding(): Point | undefined {
    const { interpretation } = this;
    let place: Point | undefined;
    for (const sheet of interpretation.resolved)
      place ??= interpretation.roundings.next(sheet, interpretation.loopsOf(sheet), interpretation.rims, (at) =>
        this.isOpen(at),
      );
    return place;
  }

  private alongEdges(): Point | undefined {
    const { interpretation, scale, futile } = this;
    const last = this.samples[this.samples.length - 1].at;
    const wanted = interpretation.resolved.flatMap((sheet) =>
      interpretation.loopsOf(sheet).flatMap((loop) => searchesFor(loop, scale)),
    );
    // A search that is near saves travel, and the order matters little among those that are about as urgent.
    const score = ({ search, urgency }: (typeof wanted)[number]): number =>
      urgency / (1 + apart(search.origin, last) / (8 * scale.gap));
    for (const { search } of wanted.sort((a, b) => score(b) - score(a))) {
      const first = search.next(scale.accuracy);
      if (!first || futile.some((place) => apart(place, first) < 0.5 * scale.accuracy)) continue;
      futile.push(first);
      const reach = 2 * scale.accuracy + scale.tipRadius;
      if (this.samples.filter(({ at }) => apart(at, first) < reach).length >= HEAP) continue;
      const place = this.stepOf((this.search = search));
      if (place) return place;
    }
    this.search = undefined;
    return undefined;
  }

  /** The search's next place. Where a sample lies there already, that answers in place of a touch. */
  private stepOf(search?: EdgeSearch): Point | undefined {
    const { samples, scale, region } = this;
    for (let place; search && this.search === search && (place = search.next(scale.accuracy));) {
      const at: Point = [clamp(place[0], ...region.x), clamp(place[1], ...region.y)];
      const known = samples.findLastIndex((sample) => apart(sample.at, at) < 0.2 * scale.accuracy);
      if (known < 0) return this.mayTouch(at) ? at : undefined;
      this.advance(search, known);
    }
    return undefined;
  }

  private advance(search: EdgeSearch, sample: number): void {
    const { labels, rims } = this.interpretation;
    const sheet = labels[search.from].sheet;
    if (
      labels[sample].kind === 'rim' &&
      rims.some((rim) => rim.sample === sample && (rim.high === sheet || rim.low === sheet))
    )
      this.search = undefined;
    else search.note(labels[sample].sheet === sheet && labels[sample].kind !== 'steep');
  }

  private isOpen(place: Point): boolean {
    return within(this.region.x, place[0], 0) && within(this.region.y, place[1], 0) && this.mayTouch(place);
  }
}
