import { Basis, DEGREE } from '../spline/basis.js';
import { Net } from '../filter/net.js';
import type { LackOfFit } from '../evidence/lack-of-fit.js';

/** A span is halved once it is wider than this share of the finest detail that the data resolve along it. */
const WIDEST = 0.75;
/** As a share of the patch's side. */
const NARROWEST = 1 / 128;

/**
 * A net with knots inserted wherever this one holds the surface back, or undefined if it does so nowhere. The new net
 * can take every shape that the old one can. If `largest` control points do not allow all, the worst places go first.
 *
 * @param freedom For each control point, the share of it that the data determine.
 * @param fewestSpans Along u and v, if they were even.
 */
export function refineNet(
  net: Net,
  freedom: Float64Array,
  lackOfFit: LackOfFit,
  largest: number,
  fewestSpans: readonly number[] = [0, 0],
): Net | undefined {
  const { aspect } = lackOfFit;
  const bases = [net.u, net.v];
  const sides = [Math.sqrt(aspect), 1 / Math.sqrt(aspect)];
  const needs = bases.map(({ spans }) => new Float64Array(spans));
  for (let i = 0; i < net.u.spans; i++) {
    for (let j = 0; j < net.v.spans; j++) {
      let [known, area] = [0, 0];
      for (let k = 0; k < 16; k++) {
        const [a, b] = [net.u.first[i] + (k >> 2), net.v.first[j] + (k & 3)];
        known += freedom[net.index(a, b)];
        area += share(net.u, a) * share(net.v, b);
      }
      const widths = [net.u.width(i) * sides[0], net.v.width(j) * sides[1]];
      const significance = lackOfFit.significanceAt(net.u.middle(i), net.v.middle(j));
      [i, j].forEach((span, side) => {
        const crowded = (widths[side] * Math.sqrt(Math.max(0, known) / area)) / WIDEST;
        const need = Math.max(
          crowded,
          bases[side].width(span) * fewestSpans[side],
          widths[side] > 0.7 * widths[1 - side] ? significance : 0,
        );
        if (widths[side] >= 2 * NARROWEST) needs[side][span] = Math.max(needs[side][span], need);
      });
    }
  }

  const wanted = needs.flatMap((list, side) => [...list].map((need, span) => ({ side, span, need })));
  const knots = bases.map((basis) => [...basis.knots]);
  const size = (): number => (knots[0].length - DEGREE - 1) * (knots[1].length - DEGREE - 1);
  for (const { side, span } of wanted.filter(({ need }) => need > 1).sort((a, b) => b.need - a.need)) {
    knots[side].push(bases[side].middle(span));
    if (size() > largest) knots[side].pop();
  }
  const [u, v] = knots.map((list) => new Basis(list.sort((a, b) => a - b)));
  return size() > net.size ? new Net(u, v) : undefined;
}

/** The integral of a B-spline. */
const share = ({ knots }: Basis, i: number): number => (knots[i + DEGREE + 1] - knots[i]) / (DEGREE + 1);
