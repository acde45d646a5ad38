import type { Field } from '../filter/field.js';
import type { Net } from '../filter/net.js';
import type { NormalEquations } from '../filter/normal-equations.js';
import { PRIOR, TREND } from '../filter/tuning.js';
import type { Band } from '../linalg/banded/band.js';
import { clamp } from '../linalg/vector.js';
import { learnAnisotropy, type Anisotropy } from './anisotropy.js';
import { learnSmoothness, smoothnessOfPlane, STIFF_LENGTHS, type Search } from './learn-smoothness.js';
import { learnLocalRoughness, type Pooling } from './local-roughness.js';
import { SmoothnessPrior, type Smoothness } from './prior.js';

/** The degrees of freedom that the prior leaves alone. */
const PLANE = 3;

/** A solution under the prior as it stands. */
export interface Solved {
  /** The state: the surface's offsets from the prior's mean. */
  readonly offsets: Float64Array;
  /** For each control point, the share of it that the data determine. */
  readonly freedom: Float64Array;
}

/**
 * The prior of a run's face or of a fit, learned from its own data (empirical Bayes): how rough the part is, where, and in
 * which direction. What it has learned does not depend on the net, which may be exchanged at any time.
 */
export class LearnedPrior {
  /** The standard deviation of a point of weight 1. The roughness is in multiples of it. */
  noise = 1;
  smoothness: Smoothness;
  onNet: SmoothnessPrior;
  private localRoughness?: Field;
  private anisotropy?: Anisotropy;
  private hasLearned = false;

  /** @param roughness The guess to start from. */
  constructor(
    net: Net,
    private readonly sides: { readonly width: number; readonly height: number },
    roughness: number,
    private readonly weights: Search['noise'],
  ) {
    this.smoothness = { roughness, stiffLength: STIFF_LENGTHS[STIFF_LENGTHS.length - 1] };
    this.onNet = this.on(net);
  }

  get net(): Net {
    return this.onNet.net;
  }

  /** How many times further the prior reaches in one direction than across it, place by place. */
  get stretch(): Field | undefined {
    return this.anisotropy?.stretch;
  }

  moveTo(net: Net): void {
    if (net !== this.net) this.onNet = this.on(net);
  }

  /** @param cornerSigma How far three corners may be from the prior's mean. Infinity leaves that to the data. */
  information(cornerSigma: number, roughness = this.smoothness.roughness): Band {
    return this.onNet.information({ ...this.smoothness, roughness }, cornerSigma);
  }

  /** One step towards the likelihood's peak, in the roughness of each place and its direction. */
  adapt({ offsets, freedom }: Solved, range: Search['roughnessRange'], pooling?: Pooling): void {
    // A solution under the first guess says more about that guess than about the part.
    if (!this.hasLearned) return void (this.hasLearned = true);
    const { net } = this;
    const { stiffLength } = this.smoothness;
    this.anisotropy = learnAnisotropy(net, this.onNet.aspect, stiffLength, offsets);
    this.localRoughness =
      learnLocalRoughness(this.on(net), stiffLength, offsets, freedom, pooling) ?? this.localRoughness;
    this.onNet = this.on(net);
    const bent = freedom.reduce((sum, share) => sum + share, -PLANE);
    const roughness = Math.sqrt(this.onNet.energyOf(offsets, stiffLength) / bent) / this.noise;
    if (roughness > 0) this.smoothness = { stiffLength, roughness: clamp(roughness, ...range) };
  }

  /**
   * Searches the likelihood for the overall roughness, and for the noise if that is unknown. Returns the deviance.
   * @param allForms Tries the prior's other forms too, each at the same cost again.
   */
  search(points: NormalEquations, roughnessRange: Search['roughnessRange'], allForms = true): number {
    const start = this.smoothness;
    const others = allForms ? STIFF_LENGTHS.filter((length) => length !== start.stiffLength) : [];
    const search = { start, roughnessRange, stiffLengths: [start.stiffLength, ...others], noise: this.weights };
    const { smoothness, noise, deviance } = learnSmoothness(this.onNet, points, search);
    [this.smoothness, this.noise, this.hasLearned] = [smoothness, noise, true];
    return deviance;
  }

  /** Returns whether the points are a plane within their noise. If so, the prior becomes the roughest that they allow. */
  tryPlane(points: NormalEquations, roughnessRange: Search['roughnessRange']): boolean {
    const isEven = !this.localRoughness && !this.anisotropy;
    const even = isEven ? this.onNet : new SmoothnessPrior(this.net, this.sides.width, this.sides.height);
    const smoothness = smoothnessOfPlane(even, points, roughnessRange);
    if (!smoothness) return false;
    [this.smoothness, this.onNet, this.hasLearned] = [smoothness, even, false];
    this.localRoughness = this.anisotropy = undefined;
    return true;
  }

  /** The same for the local part beside a trend. Where that has next to nothing to do, it is as rough everywhere. */
  adaptBesideTrend(local: Solved, range: Search['roughnessRange']): void {
    if (local.freedom.reduce((sum, share) => sum + share, -PLANE) >= TREND.leastLocalFreedom)
      return this.adapt(local, range, PRIOR.pooling.touches);
    this.localRoughness = this.anisotropy = undefined;
    this.onNet = this.on(this.net);
  }

  /** Goes back to a guess. */
  forget(roughness: number): void {
    this.smoothness = { ...this.smoothness, roughness };
  }

  private on(net: Net): SmoothnessPrior {
    return new SmoothnessPrior(net, this.sides.width, this.sides.height, this.localRoughness, this.anisotropy);
  }
}
