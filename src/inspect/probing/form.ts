import type { Vec3 } from '../../linalg/vector.js';
import type { Motions } from '../motions.js';
import type { Site } from './site.js';

/** A place where the part is rough, such as around a dent. */
export interface Feature {
  readonly centre: Vec3;
  readonly size: number;
  readonly width: number;
}

/** A Gaussian prior on a part's deviation from its nominal. Each size is a standard deviation. */
export interface Form {
  /** Of each rigid motion that is left over. */
  readonly pose: number;
  readonly broad: number;
  readonly length: number;
  readonly ripple: number;
  readonly rippleLength: number;
  /** Of an offset that each face has of its own. */
  readonly face: number;
  readonly features: readonly Feature[];
  /** Of the shape that is too fine for any of these. It looks like noise. */
  readonly nugget: number;
}

export const isNearFeature = ({ features }: Form, { point: [x, y, z] }: Site): boolean =>
  features.some(({ centre, width }) => Math.hypot(x - centre[0], y - centre[1], z - centre[2]) < 2 * width);

const ROOT_5 = Math.sqrt(5);
/** A packed site is its point, its normal, its face, six terms of the pose, and then its weight in each feature. */
const [FACE, POSE, FEATURES] = [6, 7, 13];

/** Matérn's correlation of order 5/2. */
function matern(distance: number, length: number): number {
  const s = (ROOT_5 * distance) / length;
  return s > 25 ? 0 : (1 + s + (s * s) / 3) * Math.exp(-s);
}

/** The covariance of the deviations at two sites, under one form. */
export class Covariance {
  private readonly stride: number;

  constructor(
    private readonly form: Form,
    private readonly motions: Motions,
  ) {
    this.stride = FEATURES + form.features.length;
  }

  pack(sites: readonly Site[]): Float64Array {
    const { form, stride } = this;
    const packed = new Float64Array(stride * sites.length);
    sites.forEach(({ point, normal, face }, k) => {
      const at = stride * k;
      for (let axis = 0; axis < 3; axis++) {
        packed[at + axis] = point[axis];
        packed[at + 3 + axis] = normal[axis];
      }
      packed[at + FACE] = face;
      if (form.pose > 0) rowAt(this.motions, sites[k]).forEach((term, j) => (packed[at + POSE + j] = form.pose * term));
      form.features.forEach(({ centre: [x, y, z], size, width }, j) => {
        const squared = ((point[0] - x) ** 2 + (point[1] - y) ** 2 + (point[2] - z) ** 2) / width ** 2;
        packed[at + FEATURES + j] = squared > 16 ? 0 : size * Math.exp(-squared / 2);
      });
    });
    return packed;
  }

  /** Between site `i` of one packing and site `j` of another. */
  between(a: Float64Array, i: number, b: Float64Array, j: number): number {
    const { broad, length, ripple, rippleLength, face, features } = this.form;
    const p = this.stride * i;
    const q = this.stride * j;
    const distance = Math.sqrt((a[p] - b[q]) ** 2 + (a[p + 1] - b[q + 1]) ** 2 + (a[p + 2] - b[q + 2]) ** 2);
    let sum = broad > 0 ? broad * broad * matern(distance, length) : 0;
    if (ripple > 0) sum += ripple * ripple * matern(distance, rippleLength);
    for (let k = 0; k < features.length; k++) {
      const weight = a[p + FEATURES + k] * b[q + FEATURES + k];
      if (weight > 0) sum += weight * matern(distance, features[k].width);
    }
    // Half of a form error is taken to lie along the normal, and half to be a displacement, which a crease turns.
    sum *= (1 + a[p + 3] * b[q + 3] + a[p + 4] * b[q + 4] + a[p + 5] * b[q + 5]) / 2;
    if (a[p + FACE] === b[q + FACE]) sum += face * face;
    for (let k = POSE; k < FEATURES; k++) sum += a[p + k] * b[q + k];
    return sum;
  }
}

const ROWS = new WeakMap<Site, readonly number[]>();

/** How far each determined motion moves the surface outward at a site. A site belongs to one set of motions. */
export function rowAt(motions: Motions, site: Site): readonly number[] {
  let row = ROWS.get(site);
  if (!row) ROWS.set(site, (row = motions.row(site.point, site.normal)));
  return row;
}
