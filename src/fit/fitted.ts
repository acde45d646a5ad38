import type { Estimate } from '../filter/kalman-filter.js';
import type { PatchCloud } from './cloud/patch-cloud.js';
import type { Patch } from '../spline/patch.js';
import type { Parameterization } from './kalman-fit.js';
import type { Measured } from './cloud/residuals.js';

/** What any method makes of a cloud, in the cloud's own frame. */
export interface Fitted {
  /** With the variance that the points' noise leaves, and not yet that of shape which the surface misses. */
  readonly estimate: Estimate<Patch>;
  /** The points that were used, with their parameters on the surface. */
  readonly cloud: PatchCloud;
  readonly measured: Measured;
  readonly rejected: readonly PatchCloud[];
  readonly noise: number;
  /** The number of the surface's parameters that the data pin down. */
  readonly freedom: number;
  readonly parameterization?: Parameterization;
}
