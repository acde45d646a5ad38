import { Net } from '../../filter/net.js';
import { Basis } from '../../spline/basis.js';
import type { PatchData } from '../../spline/patch-data.js';

/** A net as plain data, which can cross to another thread. */
export type Knots = PatchData['knots'];

export const knotsOf = ({ u, v }: Net): Knots => [u.knots, v.knots];
export const netFrom = ([u, v]: Knots): Net => new Net(new Basis(u), new Basis(v));
