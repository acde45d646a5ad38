import type { Estimate } from '../filter/kalman-filter.js';
import { cellAt, clamp } from '../linalg/vector.js';
import { Basis } from '../spline/basis.js';
import type { KnotVector } from '../spline/knot-vector.js';
import type { Patch } from '../spline/patch.js';
import { Surface } from '../spline/surface.js';

/** An estimate as plain data, which can leave its thread and outlive its filter. */
export interface EstimateData {
  readonly knotsU: readonly number[];
  readonly knotsV: readonly number[];
  readonly controls: Float64Array;
  /** The variance at every pair of `us` and `vs`, row by row. */
  readonly us: Float64Array;
  readonly vs: Float64Array;
  readonly variances: Float64Array;
}

/** The fewest samples of the variance along a side, and in a span of the net. */
export interface Density {
  readonly perSide: number;
  readonly perSpan: number;
}

/** For a surface that is handed over. Its standard deviations are then within about 1% of the filter's. */
export const FINE: Density = { perSide: 256, perSpan: 6 };
/** For a surface that the next touch will replace. */
export const QUICK: Density = { perSide: 72, perSpan: 2 };

/** For a surface of a scan that is still going on. */
export const SKETCHY: Density = { perSide: 48, perSpan: 1 };

function samplesOn({ breaks }: KnotVector, { perSide, perSpan }: Density): Float64Array {
  const places = [breaks[0]];
  for (let span = 1; span < breaks.length; span++) {
    const [from, width] = [breaks[span - 1], breaks[span] - breaks[span - 1]];
    const steps = Math.max(perSpan, Math.ceil((perSide * width) / (breaks[breaks.length - 1] - breaks[0])));
    for (let step = 1; step <= steps; step++) places.push(from + (width * step) / steps);
  }
  return Float64Array.from(places);
}

/** @param estimate Its surface must be bicubic. */
export function estimateData(estimate: Estimate<Patch>, density: Density): EstimateData {
  const { u, v, controls } = estimate.surface;
  const [us, vs] = [samplesOn(u, density), samplesOn(v, density)];
  return { knotsU: u.knots, knotsV: v.knots, controls, us, vs, variances: estimate.varianceLattice(us, vs) };
}

/** The step that a place lies in, plus how far along it. */
function locate(places: Float64Array, at: number): number {
  const low = cellAt(places, at);
  return low + clamp((at - places[low]) / (places[low + 1] - places[low]), 0, 1 - 1e-9);
}

export function estimateFrom({ knotsU, knotsV, controls, us, vs, variances }: EstimateData): Estimate {
  const between = (s: number, t: number): number => {
    const node = Math.floor(s) * vs.length + Math.floor(t);
    const near = variances[node] + (t % 1) * (variances[node + 1] - variances[node]);
    const far = variances[node + vs.length] + (t % 1) * (variances[node + vs.length + 1] - variances[node + vs.length]);
    return near + (s % 1) * (far - near);
  };
  return {
    surface: new Surface(new Basis(knotsU), new Basis(knotsV), controls),
    variance: (u, v) => between(locate(us, u), locate(vs, v)),
    varianceLattice(wantedUs, wantedVs) {
      const [ss, ts] = [wantedUs.map((u) => locate(us, u)), wantedVs.map((v) => locate(vs, v))];
      return new Float64Array(ss.length * ts.length).map((_, k) =>
        between(ss[Math.floor(k / ts.length)], ts[k % ts.length]),
      );
    },
  };
}
