import { extent } from '../../filter/region.js';
import type { Footprint, Look } from './footprint.js';
import type { RegionMap } from './region-map.js';
import { VIEWS } from './tuning.js';

/** What the points so far say of each node of a map. */
export interface Survey {
  readonly hasPoints: (node: number) => boolean;
  /** Whether it is known to be no part of the part: it is on the table, or outside an outline that was given. */
  readonly isBeside: (node: number) => boolean;
  /** The widest circle with no point that a claim allows on the part. */
  readonly maxGap: number;
}

/**
 * What one view adds to the belief that an empty node is a hole. A node counts as looked at from `LOOKED`, and gets no
 * second look from `SURE`. So a scanner that looks elsewhere is asked three times, and then taken to be unable.
 */
const CREDIT = { inner: 3, outer: 2, elsewhere: 0.7 };
const [LOOKED, SURE] = [2, 3];
/** A hole reaches this many times further from the points than the places between them do. */
const HOLE_DEPTH = 3;

/** Where a scanner has looked, and where it has yet to. */
export class Sight {
  /** The nodes that must be looked at before the scan may end. */
  readonly wanted: readonly number[];
  /** From each node to the nearest point. */
  readonly clearances: Float64Array;
  private readonly credits: Float64Array;
  private readonly toPart: Float64Array;
  /** How far the places between points are from them. */
  private readonly spacing: number;

  /** @param earlier See `scannedArea`. */
  constructor(
    private readonly map: RegionMap,
    private readonly survey: Survey,
    looks: readonly Look[],
    footprint: Footprint | undefined,
    earlier: ReadonlySet<number>,
  ) {
    const { nodes, step } = map;
    const clearances = (this.clearances = map.distancesTo(survey.hasPoints));
    this.spacing = spacingOf(map, clearances, survey);
    this.credits = Float64Array.from(nodes, (node) => (earlier.has(node) ? SURE : 0));
    if (footprint) credit(this.credits, map, looks, footprint);
    this.toPart = map.distancesTo((node) => survey.hasPoints(node) && !survey.isBeside(node));

    const toKnown = map.distancesTo((node) => !this.isOpen(node));
    const outside = map.openToEdge((node) => this.isHole(node));
    const isDoubtful = (node: number): boolean =>
      this.isHole(node) &&
      this.credits[node] < SURE &&
      !outside.has(node) &&
      !survey.isBeside(node) &&
      this.toPart[node] <= Math.min(clearances[node], VIEWS.inner * (footprint?.radius ?? 0));
    this.wanted = nodes.filter((node) =>
      this.isOpen(node)
        ? this.toPart[node] <= this.spacing + 1.5 * step ||
          2 * Math.min(toKnown[node], map.toEdge(node)) > VIEWS.unseenGaps * survey.maxGap
        : isDoubtful(node),
    );
  }

  /** Whether nothing is known of it. */
  isOpen(node: number): boolean {
    return this.credits[node] < LOOKED && this.clearances[node] > this.spacing && !this.survey.isBeside(node);
  }

  /** Whether it was looked at and stayed empty, and is not just a place between points. */
  isHole(node: number): boolean {
    return (
      this.credits[node] >= LOOKED && this.clearances[node] > Math.max(HOLE_DEPTH * this.spacing, 1.5 * this.map.step)
    );
  }

  /** Whether it was looked at and stayed empty, however near to the points it is. */
  isEmpty(node: number): boolean {
    return this.credits[node] >= LOOKED && this.clearances[node] > this.spacing;
  }

  /**
   * The open nodes that are probably on the part. This only guides the plan: a wrong guess costs a view, and never
   * leaves a piece of the part out. A part is guessed to sit in the middle of its region, and to be alike on opposite sides.
   */
  likely(): number[] {
    const { map, survey, toPart } = this;
    const { nodes, region } = map;
    const outside = map.openToEdge((node) => !survey.hasPoints(node) || survey.isBeside(node));
    const isOff = (node: number): boolean => outside.has(node) && (survey.isBeside(node) || this.isHole(node));
    const opposite = (node: number): number => nodes.length - 1 - node;
    const isOn = (node: number): boolean => toPart[node] === 0;
    const guess = (holds: (node: number) => boolean): Float64Array =>
      map.distancesTo((node) => holds(node) || (this.isOpen(node) && holds(opposite(node))));
    const [toOn, toOff] = [guess(isOn), guess(isOff)];
    const [width, height] = [extent(region.x), extent(region.y)];
    const margin = nodes.reduce(
      (least, node) => (isOn(node) ? Math.min(least, map.toEdge(node)) : least),
      VIEWS.margin * Math.min(width, height),
    );
    const isExpected = (node: number): boolean => {
      const { u, v } = map.place(node);
      const [a, b] = [
        (width * Math.abs(2 * u - 1)) / (width - 2 * margin),
        (height * Math.abs(2 * v - 1)) / (height - 2 * margin),
      ];
      return margin < map.step || a ** VIEWS.squareness + b ** VIEWS.squareness <= 1;
    };
    return nodes.filter(
      (node) => this.isOpen(node) && (toOn[node] === 0 || (toOn[node] < toOff[node] && isExpected(node))),
    );
  }
}

/** Clearance peaks once in each mesh of a sparse scan. A dense one leaves whole areas at zero. */
function spacingOf(map: RegionMap, clearances: Float64Array, { maxGap }: Survey): number {
  const isPeak = (node: number): boolean =>
    map.neighbours(node).every((other) => clearances[other] <= clearances[node]);
  const peaks = clearances.filter((_, node) => isPeak(node)).sort();
  return Math.min(peaks[peaks.length >> 1], maxGap / 4);
}

/** The nodes with points and those between them, for a resumed scan, whose views are not known. */
export function scannedArea(map: RegionMap, survey: Survey): Set<number> {
  const clearances = map.distancesTo(survey.hasPoints);
  const depth = Math.min(HOLE_DEPTH * Math.max(spacingOf(map, clearances, survey), map.step), survey.maxGap / 4);
  const toDeep = map.distancesTo((node) => clearances[node] > depth);
  return new Set(map.nodes.filter((node) => toDeep[node] > depth));
}

function credit(credits: Float64Array, map: RegionMap, looks: readonly Look[], footprint: Footprint): void {
  // Before its first answer, a scanner may not have been listening.
  for (const look of looks.slice(looks.findIndex(({ isAnswered }) => isAnswered))) {
    const [wasObeyed, { reach }] = [footprint.wasObeyed(look), footprint];
    for (const node of map.nodes) {
      if (map.distance(node, look.at) > reach) continue;
      const share = footprint.share(map.xs[node] - look.at[0], map.ys[node] - look.at[1]);
      if (share > VIEWS.trusted) continue;
      credits[node] += !wasObeyed
        ? CREDIT.elsewhere
        : share < VIEWS.inner && look.isAnswered
          ? CREDIT.inner
          : CREDIT.outer;
    }
  }
}
