import type { Estimate } from '../filter/kalman-filter.js';
import { extent, shareOf, valueAt } from '../filter/region.js';
import { variancePeak, type Mask } from '../filter/variance-peak.js';
import type { PieceFace } from '../model/divided/piece-face.js';
import type { TopView } from '../model/divided/top-view.js';
import type { Face } from '../model/face.js';
import { batchSize, FOR_BUDGET, FOR_TOLERANCE } from './adaptive.js';
import { Lookahead } from './lookahead.js';
import type { Briefing, Target } from './planner.js';
import { shortRoute } from './route.js';

export interface Reach {
  readonly tipRadius: number;
  /** How far an outline may be from the true edge. */
  readonly slack: number;
  /** Whether anything else lets the probe go to a target. */
  readonly isOpen: Mask;
}

export interface Aims {
  readonly touches: number;
  readonly maxTouches?: number;
  readonly tolerance?: number;
  /** The standard deviation of a touch. */
  readonly noise: number;
  readonly position: Target;
}

/** Chooses targets on the part's faces, where the ball would land on them. Targets are in the region's u and v. */
export class AcrossFaces {
  private readonly parts: readonly PieceFace[];
  private batch: Target[] = [];

  constructor(
    readonly view: TopView,
    private readonly reach: Reach,
  ) {
    this.parts = view.pieces.filter(({ role }) => role === 'part');
  }

  get upcoming(): readonly Target[] {
    return this.batch;
  }

  /** Whether a face of the part is wanted at a target. */
  readonly inScope: Mask = (u, v) => this.partAt({ u, v }) !== undefined;

  readonly reachable: Mask = (u, v) => {
    const piece = this.partAt({ u, v });
    return piece !== undefined && this.canReach(piece, { u, v });
  };

  /** The adaptive strategy. Each target of a batch goes to the face that would be worst after those before it. */
  next(aims: Aims): Target | undefined {
    const wanted = this.wanting(aims.tolerance);
    this.batch = this.batch.filter((target) => {
      const piece = this.partAt(target);
      return piece && wanted.includes(piece) && this.canReach(piece, target);
    });
    if (this.batch.length === 0) this.batch = this.plan(wanted, aims);
    return this.batch.shift();
  }

  /** The place where the variance peaks, on all faces that are not within the tolerance. */
  leastCertain(tolerance?: number): Target | undefined {
    const peaks = this.wanting(tolerance).flatMap((piece) => {
      const peak = variancePeak(uncertaintyOf(piece.face), this.reachableOn(piece));
      return peak ? { piece, peak } : [];
    });
    const worst = peaks.sort((a, b) => b.peak.variance - a.peak.variance).at(0);
    return worst && this.targetOf(worst.piece, worst.peak);
  }

  /** The place that is furthest from any measured point, or from any touch, of its own face. */
  widestGap(between: 'points' | 'touches', widerThan = 0): Target | undefined {
    const gaps = this.parts.map((piece) => ({ piece, gap: piece.face.widestGap(between, this.reachableOn(piece)) }));
    const [{ piece, gap }] = gaps.sort((a, b) => b.gap.diameter - a.gap.diameter);
    return gap.diameter > widerThan ? this.targetOf(piece, gap) : undefined;
  }

  /** The holes in the scans of the part's faces. */
  holes(): Briefing['holes'] {
    return this.parts.flatMap((piece) =>
      piece.face.holes().map((hole) => {
        const [from, to] = [0, 1].map((end) => this.targetOf(piece, { u: hole.u[end], v: hole.v[end] }));
        const contains: Mask = (u, v) => {
          const place = piece.placeOf(valueAt(this.view.region.x, u), valueAt(this.view.region.y, v));
          return hole.contains(place.u, place.v);
        };
        return { u: [from.u, to.u] as const, v: [from.v, to.v] as const, contains };
      }),
    );
  }

  private plan(pieces: readonly PieceFace[], { touches, maxTouches, tolerance, noise, position }: Aims): Target[] {
    let plans = pieces.map((piece) => {
      const { face } = piece;
      const lookahead = new Lookahead({
        estimate: face.reducible,
        inScope: (u, v) => face.inScope(u, v),
        reachable: this.reachableOn(piece),
        varianceInflation: tolerance === undefined ? () => 1 : (u, v) => face.varianceInflation(u, v),
        noise,
      });
      // The bound is taken to fall with the largest variance that touches can get at.
      return { piece, lookahead, scale: face.bound.bound95 / Math.sqrt(lookahead.peak), picks: 0 };
    });
    const boundOf = ({ lookahead, scale, picks }: (typeof plans)[number]): number =>
      // Each pick counts for a little, so that a face whose bound will not fall cannot take every touch.
      (scale * Math.sqrt(lookahead.peak)) / (1 + picks / 4);
    plans = plans.filter(({ lookahead }) => lookahead.peak > 0);
    const targets: Target[] = [];
    while (targets.length < batchSize(touches, maxTouches) && plans.length > 0) {
      const worst = plans.reduce((a, b) => (boundOf(b) > boundOf(a) ? b : a));
      const place = worst.lookahead.pick(tolerance === undefined ? FOR_BUDGET : FOR_TOLERANCE);
      if (place) targets.push(this.targetOf(worst.piece, place));
      else plans = plans.filter((plan) => plan !== worst);
      worst.picks++;
    }
    const { x, y } = this.view.region;
    return shortRoute(position, targets, extent(x) / extent(y));
  }

  private wanting(tolerance = 0): PieceFace[] {
    return this.parts.filter(({ face }) => face.bound.bound95 > tolerance);
  }

  private partAt({ u, v }: Target): PieceFace | undefined {
    const [x, y] = [valueAt(this.view.region.x, u), valueAt(this.view.region.y, v)];
    const piece = this.parts.find(({ border }) => border.holds(x, y));
    const place = piece?.placeOf(x, y);
    return place && piece?.face.inScope(place.u, place.v) ? piece : undefined;
  }

  private canReach(piece: PieceFace, { u, v }: Target): boolean {
    const { view, reach } = this;
    const [x, y] = [valueAt(view.region.x, u), valueAt(view.region.y, v)];
    return (
      Math.min(u, v) >= 0 &&
      Math.max(u, v) <= 1 &&
      reach.isOpen(u, v) &&
      view.lands(piece, x, y, reach.tipRadius, reach.slack)
    );
  }

  /** In the face's own parameters. */
  private reachableOn(piece: PieceFace): Mask {
    return (u, v) => piece.face.inScope(u, v) && this.canReach(piece, this.targetOf(piece, { u, v }));
  }

  private targetOf(piece: PieceFace, place: Target): Target {
    const [x, y] = piece.under(place);
    return { u: shareOf(this.view.region.x, x), v: shareOf(this.view.region.y, y) };
  }
}

/** A face that no touch has checked is as unsure as its scanner, which the filter's own variance does not show. */
const uncertaintyOf = (face: Face): Estimate => (face.touches.length > 0 ? face.reducible : face.estimate);
