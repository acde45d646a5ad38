import { Net } from '../../filter/net.js';
import { Basis } from '../../spline/basis.js';
import { Surface } from '../../spline/surface.js';

/** A net as plain data, which can cross to another thread. */
export type Knots = readonly [u: readonly number[], v: readonly number[]];

export interface SurfaceData {
  readonly knots: Knots;
  readonly controls: Float64Array;
}

export const knotsOf = ({ u, v }: Net | Surface): Knots => [u.knots, v.knots];
export const netFrom = ([u, v]: Knots): Net => new Net(new Basis(u), new Basis(v));

export const surfaceData = (surface: Surface): SurfaceData => ({ knots: knotsOf(surface), controls: surface.controls });
export const surfaceFrom = ({ knots: [u, v], controls }: SurfaceData): Surface =>
  new Surface(new Basis(u), new Basis(v), controls);
