import { median } from '../../linalg/averages.js';
import { Quadric, type QuadricKind } from '../../linalg/quadric.js';
import type { Vec3 } from '../../linalg/vector.js';
import { apart, type Point } from '../plane-geometry.js';
import { GaussianProcess, type Kernel, type Normal, type Shape } from './gaussian-process.js';
import type { Sample, Scale } from './sample.js';

const bent = (length: number, curvature: number, rough = false): Kernel => ({
  slope: 0.4,
  amplitude: curvature * length ** 2,
  length,
  rough,
});

/** From a level plane to a dome a tenth of the region wide. Each is as likely as any other before the touches. */
const KERNELS: readonly Kernel[] = [
  { slope: 0.004, amplitude: 0, length: 1 },
  { slope: 0.4, amplitude: 0, length: 1 },
  ...[1e-4, 1e-3, 5e-3, 2e-2].map((curvature) => bent(64, curvature)),
  ...[3e-4, 2e-3, 8e-3, 3e-2].map((curvature) => bent(32, curvature)),
  ...[1e-3, 5e-3, 2e-2, 1e-1].map((curvature) => bent(16, curvature)),
  ...[5e-3, 3e-2, 1.5e-1].map((curvature) => bent(8, curvature)),
  ...[3e-4, 2e-3, 1e-2, 4e-2].map((curvature) => bent(32, curvature, true)),
];
/** The quadrics that a sheet may lie on, each with the fewest touches that put it to a test. */
const QUADRICS: readonly (readonly [QuadricKind, number])[] = [
  ['sphere', 5],
  ['any', 12],
];
/** A quadric holds until it is this near to upright, as the squared cosine of its slope. */
const UPRIGHT = 0.01;
/** A kernel that is less likely than the best by this logarithm has no say. */
const NEGLIGIBLE = 12;
/** Touches are a little noisier in height on a slope. */
const NOISE_MARGIN = 1.3;
/** The process learns from at most this many members, which keeps it quick. The closest neighbours are left out first. */
const MOST_LEARNED = 140;
/** In units. A touch that belongs to no face is taken to lie anywhere within this. */
const STRAY_RANGE = 12;

/** How well a sheet explains a touch. */
export interface Verdict {
  /** The touch's height less the expected one. */
  readonly residual: number;
  readonly sigma: number;
  /** The logarithm of how much likelier the touch is on the sheet than as a stray. */
  readonly gain: number;
}

/** Touches that lie on one smooth surface, and what they predict around them. */
export class Sheet {
  /** The logarithm of how much likelier its members are together than as strays. */
  readonly gain: number;
  private readonly learned: readonly number[];
  private readonly origin: Point;
  private readonly level: number;
  private readonly mixture: readonly { readonly process: GaussianProcess; readonly weight: number }[];

  private typical?: number;

  /**
   * @param members Numbers of samples.
   * @param before The sheet that this one grew from. If both learn from the same members, its processes serve again.
   */
  constructor(
    readonly members: readonly number[],
    private readonly samples: readonly Sample[],
    private readonly scale: Scale,
    before?: Sheet,
  ) {
    const { unit, noise } = scale;
    const learned = (this.learned = thinned(members, samples, unit));
    const mean = (value: (sample: Sample) => number): number =>
      learned.reduce((sum, k) => sum + value(samples[k]), 0) / learned.length;
    [this.origin, this.level] = [[mean(({ at }) => at[0]), mean(({ at }) => at[1])], mean(({ z }) => z)];
    if (before?.learned.length === learned.length && before.learned.every((k, at) => k === learned[at])) {
      [this.mixture, this.gain] = [before.mixture, before.gain];
      return;
    }
    const places = learned.map((k) => this.local(samples[k].at));
    const heights = learned.map((k) => (samples[k].z - this.level) / unit);
    const sigma = (NOISE_MARGIN * noise) / unit;
    const all = [
      ...KERNELS.map((kernel) => new GaussianProcess(kernel, places, heights, sigma)),
      ...shapesThrough(places, heights, sigma).map(
        (shape) => new GaussianProcess(KERNELS[1], places, heights, sigma, shape),
      ),
    ];
    const best = Math.max(...all.map(({ logLikelihood }) => logLikelihood));
    const likely = all
      .filter(({ logLikelihood }) => logLikelihood > best - NEGLIGIBLE)
      .sort((a, b) => b.logLikelihood - a.logLikelihood);
    const total = likely.reduce((sum, { logLikelihood }) => sum + Math.exp(logLikelihood - best), 0);
    this.mixture = likely.map((process) => ({ process, weight: Math.exp(process.logLikelihood - best) / total }));
    this.gain = best + Math.log(total / KERNELS.length) + learned.length * Math.log(STRAY_RANGE);
  }

  /** The median sigma with which the other members predict one. */
  get typicalSigma(): number {
    const { learned, samples } = this;
    const sigmaOf = (k: number): number => this.judge(samples[k], k).sigma;
    return (this.typical ??= median(learned.map(sigmaOf)));
  }

  /**
   * How sharply its likeliest kernel bends, per unit. It is 0 for a plane or a sphere, and infinite for any other quadric,
   * which is free enough to follow a stretch of rim.
   */
  get curvature(): number {
    const { kernel, shape } = this.mixture[0].process;
    return shape?.kind === 'any' ? Infinity : kernel.amplitude / kernel.length ** 2;
  }

  heightAt(place: Point): number {
    return this.level + this.scale.unit * this.mixture[0].process.meanAt(this.local(place));
  }

  gradientAt([x, y]: Point): Point {
    const step = 0.1 * this.scale.unit;
    const slope = (dx: number, dy: number): number =>
      (this.heightAt([x + dx, y + dy]) - this.heightAt([x - dx, y - dy])) / (2 * step);
    return [slope(step, 0), slope(0, step)];
  }

  /** Of a touch's height there. */
  sigmaAt(place: Point): number {
    return this.judge({ at: place, z: this.level }).sigma;
  }

  distanceTo(place: Point): number {
    return this.members.reduce((least, k) => Math.min(least, apart(this.samples[k].at, place)), Infinity);
  }

  /** @param index The sample's number. A member is judged by the others. */
  judge({ at, z }: Sample, index = -1): Verdict {
    const { unit } = this.scale;
    const own = this.learned.indexOf(index);
    const errorBy = (process: GaussianProcess): Normal => {
      if (own >= 0) return process.leaveOut(own);
      const { mean, variance } = process.predict(this.local(at));
      return { mean: mean - (z - this.level) / unit, variance };
    };
    const errors = this.mixture.map(({ process, weight }) => ({ ...errorBy(process), weight }));
    const density = ({ mean, variance }: Normal): number =>
      Math.exp(-(mean * mean) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance);
    const expect = (value: (error: Normal) => number): number =>
      errors.reduce((sum, error) => sum + error.weight * value(error), 0);
    const bias = expect(({ mean }) => mean);
    return {
      residual: -bias * unit,
      sigma: unit * Math.sqrt(expect(({ mean, variance }) => variance + (mean - bias) ** 2)),
      gain: Math.log(STRAY_RANGE * expect(density)),
    };
  }

  private local([x, y]: Point): Point {
    return [(x - this.origin[0]) / this.scale.unit, (y - this.origin[1]) / this.scale.unit];
  }
}

function shapesThrough(places: readonly Point[], heights: readonly number[], noise: number): Shape[] {
  const points = places.map(([x, y], k): Vec3 => [x, y, heights[k]]);
  return QUADRICS.flatMap(([kind, fewest]) => {
    const quadric = points.length >= fewest ? Quadric.through(points, noise, kind, UPRIGHT) : undefined;
    if (!quadric) return [];
    const heightAt = ([x, y]: Point): number => quadric.heightAt(x, y);
    const rise = ([x, y]: Point, dx: number, dy: number): number => heightAt([x + dx, y + dy]) - heightAt([x, y]);
    return {
      kind,
      heightAt,
      rowAt: ([x, y]) => quadric.sensitivitiesAt(x, y),
      secantAt: (place) => Math.hypot(1, rise(place, 1e-3, 0) / 1e-3, rise(place, 0, 1e-3) / 1e-3),
    };
  });
}

function thinned(members: readonly number[], samples: readonly Sample[], unit: number): readonly number[] {
  let kept = members;
  for (let spacing = unit; kept.length > MOST_LEARNED; spacing *= 1.3) {
    const spaced: number[] = [];
    for (const k of kept)
      if (spaced.every((other) => apart(samples[other].at, samples[k].at) >= spacing)) spaced.push(k);
    kept = spaced;
  }
  return kept;
}
