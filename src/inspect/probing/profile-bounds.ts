import { tail } from '../../linalg/normal-tail.js';
import { chebyshevFit, type ChebyshevFit } from './chebyshev-fit.js';
import type { DeviationModel } from './deviation-model.js';
import { rowAt } from './form.js';
import { bestOf, squaredApart, stepsFrom, type Site } from './site.js';
import type { SortedTouch } from './sort-touches.js';
import { GUARD } from './tuning.js';

/** A place that a profile speaks for. */
export interface Spot {
  readonly site: Site;
  /** From the nominal in the model's pose. */
  readonly mean: number;
  readonly sigma: number;
  /** As how many independent places it counts. */
  readonly weight: number;
}

/** The error has about this many independent places for each touch. */
const PLACES_PER_TOUCH = 2;
/** So many peaks are climbed, which lie this many pitches apart. */
const [SUMMITS, SUMMITS_APART] = [10, 2.5];
/** An alignment may move the part by this many sigmas of its placement. */
const FURTHEST = 3;

export function spotsOf({ field, setup, kept }: DeviationModel, scope: readonly number[]): Spot[] {
  const { samples, area } = setup.reach;
  return scope.map((k) => ({
    site: samples[k],
    mean: field.means[k],
    sigma: Math.sqrt(field.variances[k] + field.form.nugget ** 2),
    weight: (PLACES_PER_TOUCH * kept.length * (samples[k].area || setup.reach.pitch ** 2)) / area,
  }));
}

/** The least size that is expected to be passed at no more than `chance` places. */
export function sizeNotPassed(spots: readonly Spot[], sizes: ArrayLike<number>, chance: number): number {
  const furthest = (sigmas: number): number =>
    spots.reduce((most, { sigma }, k) => Math.max(most, sizes[k] + sigmas * sigma), 0);
  let [low, high] = [furthest(1.96), furthest(5)];
  const near = spots.flatMap(({ sigma, weight }, k) => (sizes[k] + 5 * sigma > low ? [[sizes[k], sigma, weight]] : []));
  for (let halvings = 0; halvings < 8; halvings++) {
    const size = (low + high) / 2;
    const passed = near.reduce((sum, [own, sigma, weight]) => sum + weight * tail((size - own) / sigma), 0);
    if (passed > chance) low = size;
    else high = size;
  }
  return high;
}

/** The largest deviation of a part, and how far that can be trusted. All sizes are half of a profile's. */
export class ProfileBounds {
  /** The alignment that makes the largest expected deviation least. */
  readonly best: ChebyshevFit;
  readonly spots: readonly Spot[];
  /** What the mesh adds to every deviation on a curved face. */
  readonly chord: number;
  private readonly rows: Float64Array;

  /** @param climbs Whether to look between the samples, which a verdict needs. */
  constructor(
    private readonly model: DeviationModel,
    scope: readonly number[],
    climbs: boolean,
  ) {
    const { nominal } = model.setup.reach;
    const spots = spotsOf(model, scope);
    this.chord = spots.every(({ site }) => nominal.faces[site.face - 1].isFlat) ? 0 : nominal.mesh.chord;
    [this.spots, this.rows] = [spots, this.rowsOf(spots)];
    this.best = this.fit(0);
    if (!climbs) return;
    this.spots = [...spots, ...this.summits()];
    this.rows = this.rowsOf(this.spots);
    this.best = this.fit(0);
  }

  /** The alignment that makes the largest deviation least, when each has so many of its sigmas added. */
  fit(sigmas: number): ChebyshevFit {
    const { spots, rows } = this;
    const values = spots.map(({ mean }) => mean);
    return chebyshevFit({ values, rows, margins: spots.map(({ sigma }) => sigmas * sigma) }, this.stiffness);
  }

  deviationOf({ site, mean }: Pick<Spot, 'site' | 'mean'>, motion: readonly number[]): number {
    const row = rowAt(this.model.setup.reach.motions, site);
    return motion.reduce((left, amount, j) => left - amount * row[j], mean);
  }

  /** Any alignment gives an upper bound. */
  upperUnder(motion: readonly number[]): number {
    const sizes = this.spots.map((spot) => Math.abs(this.deviationOf(spot, motion)));
    const largest = sizes.reduce((a, b) => Math.max(a, b), 0);
    const guard = sizeNotPassed(this.spots, sizes, GUARD.above) - largest;
    return largest + Math.hypot(guard, GUARD.sharedSigmas * this.model.shared) + this.chord;
  }

  /**
   * What no alignment can undercut. It rests on the touched places alone, and so hardly on the prior.
   * `unconfirmed` is a touch that would have to be made again before that bound may fail a part at this limit.
   */
  lower(limit: number): { readonly value: number; readonly sigma: number; readonly unconfirmed?: SortedTouch } {
    const { field, kept, shared } = this.model;
    const { observations } = field;
    const values = observations.map((_, k) => field.smoothed(k));
    const noises = observations.map((observation) => field.noiseOf(observation));
    const margins = noises.map((noise, k) => -Math.sqrt(Math.max(0, noise - (noise / field.leftOut(k).sigma) ** 2)));
    const fit = chebyshevFit({ values, rows: this.rowsOf(observations), margins }, this.stiffness);
    const supports = fit.supports.map(({ index }) => index);
    const sum = (term: (k: number, weight: number) => number): number =>
      fit.supports.reduce((total, { index, weight }) => total + term(index, weight), 0);
    const pulled = fit.supports.map(({ index, weight }) => weight * noises[index]);
    const variance = sum((k, weight) => weight ** 2 * noises[k]) - field.evidenceFor(supports, pulled).precision;
    const sigma = Math.sqrt(Math.max(0, variance));
    const guard = Math.hypot(GUARD.failSigmas * sigma, GUARD.sharedSigmas * shared) + this.chord;
    const value = Math.max(0, sum((k, weight) => weight * values[k]) - guard);

    // A touch carries the fail if that would not stand with what the others say of its place.
    const carried = fit.supports.map(({ index, weight }) => weight * field.leftOut(index).error);
    const shares = fit.supports.map(({ index, weight }) => weight * values[index]);
    const main = bestOf(shares.length, (k) => shares[k]);
    const isConfirmed = (k: number): boolean => kept[supports[k]].count > 1;
    const single = supports.findIndex(
      (_, k) => !isConfirmed(k) && (k === main || (fit.supports[k].weight > 0 && carried[k] > value - limit)),
    );
    return { value, sigma: Math.hypot(sigma, shared), unconfirmed: single < 0 ? undefined : kept[supports[single]] };
  }

  private get stiffness(): number {
    return this.model.setup.scale / (FURTHEST * this.model.field.form.pose);
  }

  private rowsOf(places: readonly { readonly site: Site }[]): Float64Array {
    const { reach, isFitted } = this.model.setup;
    const size = isFitted ? reach.motions.determined.length : 0;
    const rows = new Float64Array(size * places.length);
    if (size > 0) places.forEach(({ site }, k) => rows.set(rowAt(reach.motions, site), size * k));
    return rows;
  }

  /** The tops of the highest peaks and the bottoms of the deepest dips. */
  private summits(): Spot[] {
    const { field, setup } = this.model;
    const { nominal, pitch } = setup.reach;
    const { spots, best } = this;
    const sizes = spots.map((spot) => Math.abs(this.deviationOf(spot, best.motion)) + spot.sigma);
    const summits: Spot[] = [];
    while (summits.length < SUMMITS) {
      const top = bestOf(sizes.length, (k) => (sizes[k] > 0.7 * best.value ? sizes[k] : -Infinity));
      if (top < 0) break;
      let here: Pick<Spot, 'site' | 'mean'> = spots[top];
      const sign = Math.sign(this.deviationOf(here, best.motion));
      for (const length of [0.5 * pitch, 0.25 * pitch]) {
        const tried = [
          here,
          ...stepsFrom(nominal, here.site, length, 5).map((site) => ({ site, mean: field.meanAt(site) })),
        ];
        here = tried[bestOf(tried.length, (k) => sign * this.deviationOf(tried[k], best.motion))];
      }
      summits.push({ ...here, sigma: Math.hypot(field.at(here.site).sigma, field.form.nugget), weight: 1 });
      spots.forEach(({ site }, k) => {
        if (squaredApart(site, spots[top].site) <= (SUMMITS_APART * pitch) ** 2) sizes[k] = -Infinity;
      });
    }
    return summits;
  }
}
