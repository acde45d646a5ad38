import { extent } from '../../filter/region.js';
import { discCover } from './disc-cover.js';
import { Footprint, type Look } from './footprint.js';
import { best, type RegionMap, type Spot } from './region-map.js';
import { scannedArea, Sight, type Survey } from './sight.js';
import { VIEWS } from './tuning.js';

export interface ViewChoice {
  readonly at: Spot;
  /** `unseen`: nothing is known there. `uncertain`: all has been seen, and the error bars are too wide there. */
  readonly cause: 'unseen' | 'uncertain';
  /** The node with points that is nearest to it, if there is one. */
  readonly nearest?: number;
}

/**
 * Chooses each view for the uncertainty that the whole of it would remove. Where nothing was seen, that is as large as
 * it can be, so those places come first: the fewest views that cover them are planned, the one with most to see is made,
 * and the rest are planned again. Then each view goes where the error bars most exceed the tolerance.
 */
export class ViewPlanner {
  /** The excess in the last view that was to narrow the error bars, as it was before that view. */
  private promised?: { readonly nodes: readonly number[]; readonly excess: number };
  private futile = 0;
  /** What had been scanned before the first view. */
  private earlier?: ReadonlySet<number>;

  constructor(private readonly map: RegionMap) {}

  /**
   * Undefined once no view would help.
   * @param excess At each node, by how much the square of the bound there is over that of the tolerance.
   */
  next(looks: readonly Look[], survey: Survey, excess?: () => Float64Array): ViewChoice | undefined {
    const { map } = this;
    const footprint = Footprint.of(looks, 2 * map.step);
    if (looks.length >= (footprint ? VIEWS.most : VIEWS.vain)) return undefined;
    const sight = new Sight(map, survey, looks, footprint, (this.earlier ??= scannedArea(map, survey)));
    const allowed = map.nodes.filter((node) => !sight.isEmpty(node));
    const cause = sight.wanted.length > 0 ? 'unseen' : 'uncertain';
    const node =
      cause === 'uncertain'
        ? excess && this.narrowing(excess(), sight, allowed, footprint?.radius ?? survey.maxGap / 2)
        : footprint
          ? this.covering(sight, allowed, footprint.radius, looks[looks.length - 1].at)
          : this.searching(sight, looks);
    if (node === undefined) return undefined;
    const at = map.spot(node);
    const seen = map.nodes.filter(survey.hasPoints);
    return { at, cause, nearest: seen.length > 0 ? best(seen, (other) => -map.distance(other, at)) : undefined };
  }

  /** While the size of a view is not known: the place that is furthest from all points, requests and edges. */
  private searching({ wanted, clearances }: Sight, looks: readonly Look[]): number {
    const { map } = this;
    const { x, y } = map.region;
    const centre: Spot = [x[0] + extent(x) / 2, y[0] + extent(y) / 2];
    const room = (node: number): number =>
      Math.min(clearances[node], 2 * map.toEdge(node), ...looks.map(({ at }) => map.distance(node, at)));
    return best(wanted, (node) => room(node) - 1e-3 * map.distance(node, centre));
  }

  private covering(sight: Sight, allowed: readonly number[], radius: number, last: Spot): number {
    const { map } = this;
    const perView = (Math.PI * radius ** 2 * map.nodes.length) / (extent(map.region.x) * extent(map.region.y));
    const all = [...new Set([...sight.wanted, ...sight.likely()])];
    // With much left to see, only the nearest of it is planned, which also keeps the scanner's moves short.
    const anchor = map.spot(best(sight.wanted, (node) => -map.distance(node, last)));
    const most = Math.ceil((VIEWS.together * perView) / 1.5);
    const some = new Set(all.sort((a, b) => map.distance(a, anchor) - map.distance(b, anchor)).slice(0, most));
    // The rim decides where the discs go, and a few nodes inside keep them from leaving a gap.
    const stride = Math.max(1, Math.floor(radius / map.step / 6));
    const isOnRim = (node: number): boolean => map.neighbours(node).filter((other) => some.has(other)).length < 4;
    const spots = [...some]
      .filter(
        (node) => isOnRim(node) || (Math.floor(node / map.rows) % stride === 0 && (node % map.rows) % stride === 0),
      )
      .map((node) => map.spot(node));
    const groups = discCover(spots, radius - map.step / 2, Math.ceil(some.size / perView));

    const within = (nodes: readonly number[], at: Spot): number =>
      nodes.filter((node) => map.distance(node, at) <= radius).length;
    const worth = (at: Spot): number =>
      some.size < all.length ? -Math.hypot(at[0] - anchor[0], at[1] - anchor[1]) : within(all, at);
    const useful = groups.filter(({ centre }) => within(sight.wanted, centre) > 0);
    const { centre, spots: own } = best(useful.length > 0 ? useful : groups, (group) => worth(group.centre));
    const node = map.nodeAt(...centre);
    if (!sight.isEmpty(node)) return node;
    // A hole is not asked for again, so the view moves to where it sees most of the same.
    const nodes = own.map((spot) => map.nodeAt(...spot));
    const near = allowed.filter((other) => map.distance(other, centre) <= 2 * radius);
    return best(near, (other) => within(nodes, map.spot(other)) - map.distance(other, centre) / (4 * radius));
  }

  private narrowing(
    excess: Float64Array,
    sight: Sight,
    allowed: readonly number[],
    radius: number,
  ): number | undefined {
    const { map, promised } = this;
    const total = (nodes: readonly number[]): number => nodes.reduce((sum, node) => sum + excess[node], 0);
    if (promised) this.futile = total(promised.nodes) > (1 - VIEWS.leastGain) * promised.excess ? this.futile + 1 : 0;
    const over = map.nodes.filter((node) => excess[node] > 0 && !sight.isHole(node));
    if (over.length === 0 || this.futile >= VIEWS.futile) return undefined;
    const stride = Math.max(1, Math.floor(radius / map.step / 8));
    const inView = (centre: number): number[] => {
      const at = map.spot(centre);
      return over.filter((node) => map.distance(node, at) <= radius);
    };
    const worst = best(over, (node) => excess[node]);
    const tried = allowed.filter(
      (node) => Math.floor(node / map.rows) % stride === 0 && (node % map.rows) % stride === 0,
    );
    // The worst place sets the bound, so each view has it in sight.
    const reaching = [...tried, worst].filter(
      (node) => !sight.isEmpty(node) && map.distance(node, map.spot(worst)) <= VIEWS.inner * radius,
    );
    if (reaching.length === 0) return undefined;
    const chosen = best(
      reaching,
      (node) => total(inView(node)) * (1 - (1e-6 * map.distance(node, map.spot(worst))) / radius),
    );
    this.promised = { nodes: inView(chosen), excess: total(inView(chosen)) };
    return chosen;
  }
}
