import { tail } from '../../linalg/normal-tail.js';
import type { DeviationField } from './deviation-field.js';
import { isNearFeature } from './form.js';
import type { Reach } from './reach.js';
import { squaredApart, type Site } from './site.js';
import { HIDDEN } from './tuning.js';

/** For each sample, what the touches leave open of a dent or a bump that is centred there. */
export interface HiddenDents {
  /** The chance that there is one, and that it takes the part out of its zone. */
  readonly chances: Float64Array;
  /** How many times as likely the touches have made such a one. */
  readonly hints: Float64Array;
}

/** A dent's depth as a share of its middle's, where 1 - r² is `inside`. Its rim is taken to be very shallow, which errs on the wary side. */
const flankOf = (inside: number): number => inside * inside * Math.sqrt(inside);

/** Keeps, for each sample, the touches that a dent there would reach. */
export class DentLookout {
  private readonly near: { touch: number; squared: number }[][];
  private sites: readonly Site[] = [];

  constructor(private readonly reach: Reach) {
    this.near = reach.samples.map(() => []);
  }

  /**
   * A Gaussian field knows no rare events, so each possible dent is weighed against the touches around it.
   * @param deviations At each sample, under the alignment.
   */
  look(field: DeviationField, deviations: ArrayLike<number>, scale: number): HiddenDents {
    const { samples, maxGap, area } = this.reach;
    this.catchUp(field);
    const [chances, hints] = [new Float64Array(samples.length), new Float64Array(samples.length)];
    // A feature may be no more than the flank of a dent, so one is as likely around it as on all the rest, twice over.
    const nearFeature = 2 / maxGap ** 2;
    const prior = (HIDDEN.depth * scale) ** -2;
    for (const [share, chance] of HIDDEN.kinds) {
      const limit = (share * maxGap) ** 2;
      samples.forEach((sample, k) => {
        if (sample.area === 0) return;
        const [touches, weights]: number[][] = [[], []];
        let seen = 0;
        for (const { touch, squared } of this.near[k]) {
          if (squared >= limit) continue;
          touches.push(touch);
          seen = Math.max(seen, weights[weights.push(flankOf(1 - squared / limit)) - 1]);
        }
        const { precision, pull } = field.evidenceFor(touches, weights);
        const variance = 1 / (prior + Math.max(0, precision));
        const odds = Math.sqrt(prior * variance) * Math.exp(Math.min(200, (pull * pull * variance) / 2));
        // The field has taken in as much of the dent as its nearest touch has seen.
        const [mean, sigma] = [deviations[k] + (1 - seen) * pull * variance, (1 - seen) * Math.sqrt(variance)];
        const added = sigma > 0 ? tail((scale - mean) / sigma) + tail((scale + mean) / sigma) : 0;
        // What is outside with no dent at all is the field's own to tell.
        const outside = Math.abs(deviations[k]) < scale ? odds * added : 0;
        chances[k] += chance * sample.area * outside * (isNearFeature(field.form, sample) ? nearFeature : 1 / area);
        hints[k] = Math.max(hints[k], outside);
      });
    }
    return { chances, hints };
  }

  private catchUp({ observations }: DeviationField): void {
    const { samples, maxGap } = this.reach;
    const sites = observations.map(({ site }) => site);
    if (this.sites.some((site, k) => site !== sites[k])) {
      this.sites = [];
      for (const list of this.near) list.length = 0;
    }
    const widest = (Math.max(...HIDDEN.kinds.map(([share]) => share)) * maxGap) ** 2;
    for (let touch = this.sites.length; touch < sites.length; touch++) {
      for (let k = 0; k < samples.length; k++) {
        const squared = squaredApart(sites[touch], samples[k]);
        if (squared < widest) this.near[k].push({ touch, squared });
      }
    }
    this.sites = sites;
  }
}
