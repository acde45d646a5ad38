import { addedRadius, type RadiusTerm } from '../evidence/tip-radius.js';
import { median } from '../linalg/averages.js';
import type { Vec3 } from '../linalg/vector.js';
import { fitSphere, type SphereFit } from './fit-sphere.js';

/** The centre of a ball that has touched a reference sphere. Touches of one ring are equally steep, and equally noisy. */
export interface RingTouch {
  readonly centre: Vec3;
  readonly ring: number;
}

export interface TipFit {
  readonly centre: Vec3;
  /** From there to the ball's centre at a contact on top: the sphere's radius and the ball's effective one. */
  readonly reach: number;
  readonly reachSigma: number;
  readonly terms: readonly RadiusTerm[];
  /** The scatter of each ring, along the normal. */
  readonly sigmas: readonly number[];
  /** Touches that met a chip. */
  readonly rejected: number;
  /** Whether the radius may change with the slope. That is hard to tell from a shift of the centre, so more touches pay. */
  readonly mayVaryWithSlope: boolean;
}

/** `drift` is a rise of the sphere, even in time. It is fitted so that it does no harm, and is no part of the probe. */
type Pattern = 'drift' | Pick<RadiusTerm, 'power' | 'lobes'>;

/** Pre-travel grows with the sideways share of the force. Three lobes come from a probe's seat, two and four from the axes. */
const WITH_SLOPE = { power: 1, lobes: 0 };
const PATTERNS: readonly Pattern[] = [
  'drift',
  WITH_SLOPE,
  ...[2, 3, 4, 6].flatMap((lobes) => [1, 3].map((power) => ({ power, lobes }))),
];
/** A pattern of one unknown, or of two, must lower χ² by this much. Statistical: chance does so once in 370 and 1,100. */
const LEAST_GAINS = [9, 14];
/** Statistical: chance passes it once in twelve. */
const SUSPECT_GAIN = 3;
/** A touch this many robust sigmas off met a chip. */
const CHIP_SIGMAS = 6;
/** The median of a normal number's size, in sigmas. */
const MEDIAN_SIZE = 0.6745;

const unknownsOf = (pattern: Pattern): number => (pattern === 'drift' || pattern.lobes === 0 ? 1 : 2);

/**
 * A probe's effective radius by direction, from touches of a sphere in the order in which they were made. It takes only
 * the patterns that the touches show, since each one that is taken costs the radius some of its accuracy.
 * @param finest No ring counts as scattering less than this.
 */
export function fitTip(all: readonly RingTouch[], finest: number): TipFit {
  const touches = withoutChips(all, finest);
  const scatterOf = (fit: SphereFit): number[] => ringScatter(touches, fit, finest);
  // With every pattern fitted, what is left is noise.
  const noise = scatterOf(fitWith(touches, PATTERNS));
  const weights = touches.map(({ ring }) => noise[ring] ** -2);
  let [taken, fit] = [[] as Pattern[], fitWith(touches, [], weights)];
  for (;;) {
    const trials = PATTERNS.filter((pattern) => !taken.includes(pattern)).map((pattern) => {
      const tried = fitWith(touches, [...taken, pattern], weights);
      const gain = fit.squares - tried.squares;
      return { pattern, tried, gain, surplus: gain - LEAST_GAINS[unknownsOf(pattern) - 1] };
    });
    const best = trials.toSorted((a, b) => b.surplus - a.surplus).at(0);
    if (best && best.surplus > 0) {
      [taken, fit] = [[...taken, best.pattern], best.tried];
      continue;
    }
    const slopeGain = trials.find(({ pattern }) => pattern === WITH_SLOPE)?.gain ?? Infinity;
    return {
      ...{ centre: fit.centre, reach: fit.radius, reachSigma: fit.radiusSigma, terms: termsOf(taken, fit) },
      ...{ sigmas: scatterOf(fit), rejected: all.length - touches.length, mayVaryWithSlope: slopeGain > SUSPECT_GAIN },
    };
  }
}

function fitWith(touches: readonly RingTouch[], patterns: readonly Pattern[], weights?: readonly number[]): SphereFit {
  const rowOf = (direction: Vec3, order: number): number[] =>
    patterns.flatMap((pattern) => {
      if (pattern === 'drift') return (direction[2] * order) / touches.length;
      const angles = pattern.lobes === 0 ? [0] : [0, 90 / pattern.lobes];
      return angles.map((angle) => addedRadius([{ ...pattern, size: 1, angle }], direction));
    });
  return fitSphere(
    touches.map(({ centre }) => centre),
    { weights, rowOf },
  );
}

function termsOf(patterns: readonly Pattern[], { coefficients }: SphereFit): RadiusTerm[] {
  const left = [...coefficients];
  return patterns.flatMap((pattern) => {
    const [cosine, sine] = left.splice(0, unknownsOf(pattern));
    if (pattern === 'drift') return [];
    if (pattern.lobes === 0) return { size: cosine, ...pattern, angle: 0 };
    const angle = (Math.atan2(sine, cosine) * 180) / Math.PI / pattern.lobes;
    return { size: Math.hypot(cosine, sine), ...pattern, angle };
  });
}

function ringScatter(touches: readonly RingTouch[], { residuals, coefficients }: SphereFit, finest: number): number[] {
  const rings = Math.max(...touches.map(({ ring }) => ring)) + 1;
  // The top ring is one place, and gives up one degree of freedom. The others share the rest.
  const spent = (ring: number): number => (ring === 0 ? 1 : (3 + coefficients.length) / (rings - 1));
  return Array.from({ length: rings }, (_, ring) => {
    const own = residuals.filter((_, k) => touches[k].ring === ring);
    return Math.max(finest, Math.hypot(...own) / Math.sqrt(Math.max(1, own.length - spent(ring))));
  });
}

/** A chip pulls the fit towards itself and so spoils the others, which is why they go one at a time. */
function withoutChips(all: readonly RingTouch[], finest: number): readonly RingTouch[] {
  let touches = all;
  while (touches.length > 0.8 * all.length) {
    const sizes = fitWith(touches, []).residuals.map(Math.abs);
    const worst = sizes.indexOf(Math.max(...sizes));
    const ofRing = sizes.filter((_, k) => touches[k].ring === touches[worst].ring);
    const usual = Math.max(median(sizes), median(ofRing));
    if (sizes[worst] <= CHIP_SIGMAS * Math.max(finest, usual / MEDIAN_SIZE)) break;
    touches = touches.toSpliced(worst, 1);
  }
  return touches;
}
