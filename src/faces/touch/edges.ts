import { apart, between, changeOver, dot2, moved, rightOf, towards, turn, type Point } from '../plane-geometry.js';
import { crossingOf, LEAST_CREASE, STEEPEST_SLOPE } from './grouping.js';
import type { CurvePoint } from './outline-curve.js';
import type { Post } from './known-outline.js';
import { beyondEdge, contactUnder, type Label } from './labels.js';
import { type RimHit, type RadiusAt, onRim, rimWidth } from './rims.js';
import type { Sample, Scale } from './sample.js';
import type { Sheet } from './sheet.js';
import { Triangulation, type Crossing } from './triangulation.js';

/** Two places, one on a sheet and one off it, that its edge passes between. */
export interface Bracket {
  readonly inside: Point;
  readonly outside: Point;
  /** Where the touch at `inside` met the sheet. Missing if there was none, or it lay on the rim. */
  readonly contact?: () => Point;
  /** A sample on the sheet. */
  readonly from: number;
}

/** A measured point of a sheet's edge. `at` is where the ball's centre leaves the sheet. */
export interface EdgePoint extends CurvePoint {
  /** Where the face itself ends. */
  readonly edge: Point;
  /** From `at` outwards to where a ball would rest on the rim, and so measure the edge in one touch. 0 if it would not. */
  readonly toRim: number;
  readonly from: number;
  /** Where it lies on the outline that the user gave, if it does. */
  readonly post?: Post;
  /** The brackets from here to the next edge point. */
  readonly brackets: Bracket[];
}

/** One loop of a sheet's edge. While it has no edge point, it has only brackets. */
export interface EdgeLoop {
  readonly edgePoints: readonly EdgePoint[];
  readonly brackets: readonly Bracket[];
}

/** An edge point as a function of the direction out of its sheet, which is known well only once its neighbours are. */
type Draft = Pick<EdgePoint, 'from' | 'onHull' | 'post'> & {
  readonly outward: Point;
  readonly place: (outward: Point) => Pick<EdgePoint, 'at' | 'edge' | 'toRim'>;
};

/** As shares of the tip radius: how far a floor is carried on towards its wall, and how far before falling the ball is aimed. */
export const [TOWARDS_WALL, RIM_AIM] = [0.35, 0.38];

/** From the end of a rim back to where the ball is aimed. */
const toAim = (radius: number, tipRadius: number): number => RIM_AIM * rimWidth(radius, tipRadius);

/** In gaps: how far from a touch on it a sheet is trusted to say where it turns steep. */
const FORESEEN = 0.7;

/** Finds the edges of the sheets from the samples' labels. */
export class Edges {
  private readonly mesh: Triangulation;
  /** For each point of the mesh before the posts, its sample, or the rim hit that it lies past. */
  private readonly points: readonly { readonly sheet?: Sheet; readonly sample: number; readonly past?: RimHit }[];

  constructor(
    private readonly samples: readonly Sample[],
    private readonly labels: readonly Label[],
    rims: readonly RimHit[],
    private readonly scale: Scale,
    private readonly radiusAt: RadiusAt,
    private readonly posts: readonly Post[] = [],
  ) {
    const real = [...samples.keys()].filter((k) => labels[k].kind !== 'chip');
    this.points = [
      ...real.map((sample) => ({ sample, sheet: labels[sample].kind === 'steep' ? undefined : labels[sample].sheet })),
      ...rims.map((past) => ({ sample: past.sample, sheet: past.low, past })),
    ];
    this.mesh = new Triangulation([
      ...this.points.map(({ sample, past }) => past?.past ?? samples[sample].at),
      ...posts.map(({ at }) => at),
    ]);
  }

  loopsOf(sheet: Sheet): EdgeLoop[] {
    return this.mesh
      .walksAround((point) => this.points.at(point)?.sheet === sheet)
      .map((walk) => this.loopAlong(sheet, walk));
  }

  private loopAlong(sheet: Sheet, walk: readonly Crossing[]): EdgeLoop {
    const { places } = this.mesh;
    const isHull = (k: number): boolean => walk[(k + walk.length) % walk.length].outside === undefined;
    const drafts: (Draft & { brackets: Bracket[] })[] = [];
    const leading: Bracket[] = [];
    const all: Bracket[] = [];
    const isBeside = (a: Draft, b?: Draft): boolean =>
      b !== undefined &&
      apart(a.place(a.outward).at, b.place(b.outward).at) < (a.onHull ? 0.05 : 1.3) * this.scale.accuracy;
    walk.forEach(({ inside, outside }, k) => {
      const point = this.points[inside];
      const from = point.past ? sheet.members[0] : point.sample;
      const at = places[inside];
      if (outside !== undefined && outside >= this.points.length) {
        const post = this.posts[outside - this.points.length];
        // Beside another sheet, it is not known which of the two has the post.
        const isOwn = this.mesh.neighbours[outside].every(
          (n) => n >= this.points.length || this.points[n].sheet === sheet,
        );
        const place = (): ReturnType<Draft['place']> => ({ at: post.at, edge: post.at, toRim: 0 });
        if (isOwn && drafts.every((draft) => draft.post !== post))
          drafts.push({ from, post, place, onHull: true, outward: [1, 0], brackets: [] });
        return;
      }
      const draft: Draft | undefined =
        outside === undefined
          ? { from, onHull: true, outward: [1, 0], place: () => ({ at, edge: at, toRim: 0 }) }
          : this.draftBetween(sheet, inside, outside, from);
      const isFirm = !point.past && this.labels[point.sample].kind === 'on';
      const contact = isFirm ? (): Point => contactUnder(sheet, at, this.scale.tipRadius) : undefined;
      const bracket = outside === undefined ? undefined : { inside: at, outside: places[outside], contact, from };
      if (bracket) all.push(bracket);
      const onHull = isHull(k) || isHull(k - 1) || isHull(k + 1);
      const edgePoint = draft && {
        ...draft,
        onHull: onHull && (outside === undefined || this.mesh.isHullSide(inside, outside)),
        brackets: [],
      };
      if (edgePoint && !isBeside(edgePoint, drafts.at(-1)) && !isBeside(edgePoint, drafts.at(0)))
        drafts.push(edgePoint);
      else if (bracket) (drafts.at(-1)?.brackets ?? leading).push(bracket);
    });
    drafts.at(-1)?.brackets.push(...leading);

    const first = drafts.map(({ place, outward }) => place(outward).at);
    const edgePoints = drafts.map(({ place, outward, ...rest }, k): EdgePoint => {
      const [before, after] = [
        towards(first.at(k - 1) ?? first[k], first[k]),
        towards(first[k], first[(k + 1) % first.length]),
      ];
      const normal = rightOf(towards([0, 0], moved(before, after, 1)));
      const isTelling = drafts.length > 4 && Math.abs(turn(before, after)) < 2 && dot2(normal, outward) > -0.3;
      return { ...rest, ...place(isTelling ? normal : outward) };
    });
    return { edgePoints, brackets: all };
  }

  private draftBetween(sheet: Sheet, inside: number, outside: number, from: number): Draft | undefined {
    const [own, other] = [this.points[inside], this.points[outside]];
    const [a, b] = [this.mesh.places[inside], this.mesh.places[outside]];
    const rim = own.sample === other.sample ? (other.past ?? own.past) : undefined;
    if (rim) return this.draftOnRim(sheet, rim, from);
    const beyond = this.labels[other.sample].kind === 'rim' ? undefined : this.labels[other.sample].sheet;
    const isReal = !own.past && !other.past;
    const crease = isReal && beyond && beyond !== sheet ? this.draftOnCrease(sheet, beyond, a, b, from) : undefined;
    const flank =
      isReal && beyond ? this.draftOnFlank(sheet, a, crease?.place(crease.outward).at ?? b, from) : undefined;
    if (flank) return flank;
    if (crease || apart(a, b) > 1.01 * this.scale.accuracy) return crease;

    const { tipRadius } = this.scale;
    const at = between(a, b, 0.5);
    const isSteep = this.labels[other.sample].kind === 'steep' && this.labels[other.sample].sheet === sheet;
    const fall =
      sheet.heightAt(b) - (other.past ? (other.sheet?.heightAt(b) ?? -Infinity) : this.samples[other.sample].z);
    const isWall = this.labels[other.sample].sheet !== undefined || this.labels[other.sample].kind === 'miss';
    const place = (outward: Point): ReturnType<Draft['place']> => {
      if (isSteep) return { at, edge: contactUnder(sheet, at, tipRadius), toRim: 0 };
      if (fall < 0)
        return {
          at,
          edge: moved(contactUnder(sheet, at, tipRadius), outward, isWall ? TOWARDS_WALL * tipRadius : 0),
          toRim: isWall ? RIM_AIM * tipRadius : 0,
        };
      const radius = this.radiusAt(at, sheet);
      const rolled = radius > 0 ? beyondEdge(sheet, at, outward, onRim(fall, radius, tipRadius), radius) : 0;
      return { at, edge: moved(at, outward, -rolled), toRim: -toAim(radius, tipRadius) };
    };
    return { from, outward: towards(a, b), place };
  }

  private draftOnRim(sheet: Sheet, { sample, high, low, drop, outward }: RimHit, from: number): Draft {
    const { tipRadius } = this.scale;
    const { at } = this.samples[sample];
    const [sign, radius] = [sheet === high ? 1 : -1, this.radiusAt(at, high)];
    const place = (out: Point): ReturnType<Draft['place']> => {
      const down = moved([0, 0], out, sign);
      const edge = moved(at, down, -beyondEdge(high, at, down, drop, radius));
      const falls = moved(
        edge,
        down,
        beyondEdge(
          high,
          at,
          down,
          onRim(low ? high.heightAt(at) - low.heightAt(at) : Infinity, radius, tipRadius),
          radius,
        ),
      );
      const toRim = -sign * toAim(radius, tipRadius);
      return { at: falls, toRim, edge: sheet === high ? edge : moved(falls, out, TOWARDS_WALL * apart(edge, falls)) };
    };
    return { from, outward: moved([0, 0], outward, sign), place };
  }

  /** Where a sheet turns too steep, on the way from a place on it. */
  private draftOnFlank(sheet: Sheet, a: Point, b: Point, from: number): Draft | undefined {
    const { accuracy, tipRadius, gap } = this.scale;
    const isSteep = (place: Point): boolean => Math.hypot(...sheet.gradientAt(place)) > STEEPEST_SLOPE;
    const steep = [0.2, 0.4, 0.6, 0.8, 1].map((share) => between(a, b, share)).find(isSteep);
    const at = steep && changeOver(isSteep, a, steep, 0.02 * accuracy);
    if (!at || apart(a, at) > FORESEEN * gap || sheet.sigmaAt(at) > 0.1 * accuracy) return undefined;
    const edge = contactUnder(sheet, at, tipRadius);
    return { from, outward: towards(sheet.gradientAt(at), [0, 0]), place: () => ({ at, edge, toRim: 0 }) };
  }

  /** Where two sheets meet with no step, their own predictions say where, and no touch is needed. */
  private draftOnCrease(sheet: Sheet, other: Sheet, a: Point, b: Point, from: number): Draft | undefined {
    const { accuracy, tipRadius } = this.scale;
    const at = crossingOf(sheet, other, a, b, this.scale);
    if (!at) return undefined;
    const startsAbove = sheet.heightAt(a) > other.heightAt(a);
    const [own, theirs] = [sheet.gradientAt(at), other.gradientAt(at)];
    const bend = apart(own, theirs);
    const doubt = (2 * Math.hypot(sheet.sigmaAt(at), other.sigmaAt(at))) / bend;
    if (bend < LEAST_CREASE || doubt > 0.4 * accuracy) return undefined;
    const outward = startsAbove ? towards(own, theirs) : towards(theirs, own);
    // Over a ridge the ball rolls for a little way, and the two sheets' predictions meet beyond the face's end.
    const rolls = startsAbove ? 0 : (tipRadius * bend) / 2;
    const edge = moved(contactUnder(sheet, at, tipRadius), outward, -rolls - doubt / 2);
    return { from, outward, place: () => ({ at, edge, toRim: 0 }) };
  }
}
