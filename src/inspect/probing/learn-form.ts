import { Cholesky } from '../../linalg/banded/cholesky.js';
import { denseBand } from '../../linalg/dense.js';
import { NotPositiveDefinite } from '../../linalg/banded/factor-band.js';
import { addScaled, innerProduct, type Vec3 } from '../../linalg/vector.js';
import type { Motions } from '../motions.js';
import type { Observation } from './deviation-field.js';
import { Covariance, type Feature, type Form } from './form.js';
import { FORM } from './tuning.js';

/** What the prior on a form is measured in. */
export interface Yardsticks {
  readonly motions: Motions;
  readonly scale: number;
  readonly maxGap: number;
  /** Of each rigid motion. */
  readonly pose: number;
  readonly hasFaces: boolean;
}

/** Each size moves by this factor, and only if that gains this logarithm of the odds, so that a form settles. */
const [STEP, WORTH] = [1.45, 0.15];
/** The logarithm of the odds against a nugget, and the least of it that is tried, in sigmas of a touch. */
const [NUGGET_ODDS, LEAST_NUGGET] = [4, 0.7];
const MOST_SWEEPS = 20;

export const usualForm = ({ scale, maxGap, pose, hasFaces }: Yardsticks): Form => ({
  pose,
  broad: FORM.broad[0] * scale,
  length: FORM.length[0] * maxGap,
  ripple: FORM.ripple[0] * scale,
  rippleLength: FORM.rippleLength * maxGap,
  face: hasFaces ? FORM.face[0] * scale : 0,
  features: [],
  nugget: 0,
});

/** Student's t on the logarithm, so that plain evidence can take a size far from the usual. */
const unusual = (value: number, [usual, factor]: readonly [number, number]): number =>
  3 * Math.log1p((Math.log(value / usual) / Math.log(factor)) ** 2 / 5);

/** Finds the form that is likeliest, given the touches and what is usual. */
export class FormLearner {
  /** The covariances of the touches under each part of a form, at a size of 1. */
  private readonly parts = new Map<string, Float64Array>();
  private readonly deviations: Float64Array;

  constructor(
    private readonly yardsticks: Yardsticks,
    private readonly observations: readonly Observation[],
  ) {
    this.deviations = Float64Array.from(observations, ({ deviation }) => deviation);
  }

  /**
   * Returns `start` itself if nothing near it is better.
   * @param suspect Where a feature may be that `start` lacks, or has out of place.
   */
  learn(start: Form, suspect?: Vec3): Form {
    const [form, cost] = this.descend(start);
    if (!suspect) return form;
    const { scale, maxGap } = this.yardsticks;
    const isNear = ({ centre, width }: Feature): boolean =>
      Math.hypot(...centre.map((at, axis) => at - suspect[axis])) < width;
    const others = start.features.filter((feature) => !isNear(feature));
    if (others.length >= FORM.mostFeatures) return form;
    const usual = { size: FORM.feature[0] * scale, width: FORM.width[0] * maxGap };
    const features = [...others, { ...(start.features.find(isNear) ?? usual), centre: suspect }];
    // The rest of the form may have grown rough to make up for the feature.
    const { ripple, length } = usualForm(this.yardsticks);
    const starts = [start, { ...start, ripple, length: Math.max(length, start.length), nugget: 0 }].map((one) => {
      return { ...one, features };
    });
    const costs = starts.map((one) => this.cost(one));
    const best = costs[0] < costs[1] ? 0 : 1;
    if (costs[best] > cost + FORM.featureOdds) return form;
    const [featured, lower] = this.descend(starts[best]);
    return lower < cost - WORTH ? featured : form;
  }

  private descend(start: Form): [Form, number] {
    let [form, cost] = [start, this.cost(start)];
    const attempt = (other: Form): boolean => {
      const tried = this.cost(other);
      if (tried < cost - WORTH) [form, cost] = [other, tried];
      return form === other;
    };
    for (let sweeps = 0, last: Form | undefined; last !== form && sweeps < MOST_SWEEPS; sweeps++) {
      last = form;
      for (const move of this.moves(form)) {
        const before = form;
        while (attempt(move(form, STEP)));
        if (form === before) while (attempt(move(form, 1 / STEP)));
      }
      for (const one of form.features) attempt({ ...form, features: form.features.filter((other) => other !== one) });
    }
    return [form, cost];
  }

  private moves({ features, face }: Form): ((form: Form, by: number) => Form)[] {
    const least = LEAST_NUGGET * (this.observations.at(-1)?.sigma ?? 0);
    const keys = ['broad', 'length', 'ripple', ...(face > 0 ? (['face'] as const) : [])] as const;
    return [
      ...keys.map((key) => (form: Form, by: number) => ({ ...form, [key]: form[key] * by })),
      // A longer form needs a larger size to bend as much.
      (form, by) => ({ ...form, length: form.length * by, broad: form.broad * by * by }),
      (form, by) => ({ ...form, nugget: form.nugget * by >= least ? form.nugget * by : by > 1 ? 2 * least : 0 }),
      ...features.flatMap((_, k) =>
        (['size', 'width'] as const).map((key) => (form: Form, by: number) => ({
          ...form,
          features: form.features.with(k, { ...form.features[k], [key]: form.features[k][key] * by }),
        })),
      ),
    ];
  }

  /** The negative logarithm of a form's posterior density. */
  private cost(form: Form): number {
    const { scale, maxGap } = this.yardsticks;
    if (form.ripple < FORM.leastRipple * scale || form.length < form.rippleLength) return Infinity;
    const prior = form.features.reduce(
      (sum, { size, width }) =>
        sum + FORM.featureOdds + unusual(size / scale, FORM.feature) + unusual(width / maxGap, FORM.width),
      unusual(form.broad / scale, FORM.broad) +
        unusual(form.length / maxGap, FORM.length) +
        unusual(form.ripple / scale, FORM.ripple) +
        (form.face > 0 ? unusual(form.face / scale, FORM.face) : 0) +
        (form.nugget > 0 ? NUGGET_ODDS : 0),
    );
    const count = this.observations.length;
    const band = denseBand(count, () => 0);
    const add = (size: number, part: Partial<Form>): void => {
      if (size > 0) addScaled(band.data, this.partOf(form, part), size * size);
    };
    add(form.pose, { pose: 1 });
    add(form.broad, { broad: 1, length: Number(form.length.toPrecision(12)) });
    add(form.ripple, { ripple: 1 });
    add(form.face, { face: 1 });
    for (const feature of form.features) add(feature.size, { features: [{ ...feature, size: 1 }] });
    this.observations.forEach(({ sigma }, k) => (band.data[k * count] += sigma ** 2 + form.nugget ** 2));
    try {
      const factor = new Cholesky(band);
      const whitened = factor.whiten(this.deviations.slice());
      return prior + (factor.logDeterminant + innerProduct(whitened, whitened)) / 2;
    } catch (error) {
      if (error instanceof NotPositiveDefinite) return Infinity;
      throw error;
    }
  }

  private partOf(form: Form, part: Partial<Form>): Float64Array {
    const key = JSON.stringify(part);
    const known = this.parts.get(key);
    if (known) return known;
    const alone = { ...form, pose: 0, broad: 0, ripple: 0, face: 0, features: [], ...part };
    const covariance = new Covariance(alone, this.yardsticks.motions);
    const packed = covariance.pack(this.observations.map(({ site }) => site));
    const { data } = denseBand(this.observations.length, (i, j) => covariance.between(packed, i, packed, j));
    this.parts.set(key, data);
    return data;
  }
}
