/**
 * The constants that shape the error bars, each with how it was chosen.
 *
 * - Statistical: it follows from a stated chance under normal noise.
 * - Measured: the comment gives what another value did.
 * - Judgement: no comparison of values is on record. The defaults were tuned on the parts that test/bench/parts.ts
 *   names, and are checked as a whole by the `honesty` and `outliers` benchmarks.
 *
 * A `radius` is the sigma of a Gaussian neighbourhood, on a face that is scaled to unit area.
 */

/** How the prior's roughness and direction are learned, place by place. */
export const PRIOR = {
  /** The radii at which local roughness is judged, from coarse to fine. Judgement. */
  roughnessRadii: [0.28, 0.14, 0.07, 0.035],
  /**
   * Each neighbourhood is shrunk towards the larger one around it, by `shrinkage` degrees of freedom. No place counts as
   * smoother than `least` of the mean, in variance. For a scan they are judgement. For touches alone they were measured:
   * the scan's leave more error on bosses and dents. A shrinkage of 0.1 leaves less still, but it takes chance for
   * smoothness on a part that is rough all over, and covers 79% of the volcano in place of 95%.
   */
  pooling: {
    scans: { shrinkage: 0.4, least: 0.003 },
    touches: { shrinkage: 0.25, least: 0.0002 },
  },
  /** The radius at which the direction of bending is judged. Judgement. */
  anisotropyRadius: 0.1,
  /**
   * Along a perfect ridge, the prior reaches this many times further than across it. Judgement. Anisotropy as a whole
   * was measured: it takes a sixth off the error from 100 touches on the tuning parts.
   */
  greatestStretch: 3,
  /** The stretch follows the ratio of the bending across and along, with this share of their mean added to both. Judgement. */
  isotropicShare: 0.2,
} as const;

/** The smooth trend that a face of touches may have beside its local prior. */
export const TREND = {
  /** It must lower the deviance by this much. Measured: with 6, the error on a nearly flat real plate is 14% larger. */
  leastGain: 2,
  /** The local part is as rough as raises the deviance by this much. Statistical: the upper end of a 95% interval. */
  allowedDeviance: 3.84,
  /** The surface that is handed over has a local part only if that lowers the deviance by this much. Statistical: Akaike. */
  localGain: 2,
  /** It is solved apart from the bound's if that allows this many times its roughness. Judgement: below it, they agree. */
  leanFrom: 1.4,
  /** Its roughness differs from place to place once the touches give it this many degrees of freedom. Judgement. */
  leastLocalFreedom: 3,
  /** The modes that are dropped add up to less than this share of a touch's noise. Judgement. */
  truncation: 0.2,
  /** A trend has at most this many modes, and is learned from at most this many touches. Both bound the cost. */
  mostModes: 180,
  mostTouches: 450,
  /** Up to this many touches, each search starts afresh. Judgement. */
  fewTouches: 60,
  /** Cells of the net for each correlation length. Judgement: a cubic then follows it to a ten-thousandth. */
  spansPerLength: 2.5,
  /** Cells a side for a shallow quadric. One that turns steep gets more. Judgement. */
  quadricSpans: 6,
  /** No trend asks for more cells a side than this. The touches themselves still may. Judgement. */
  mostSpans: 18,
  /** Of each of a quadric's coefficients, which are about 1 for a hemisphere. Judgement: vague. */
  quadricSigma: 0.5,
} as const;

/** The square of the cosine between the surface's normal and the chart's counts as at least this. Judgement: 60 degrees. */
export const STEEPEST = 0.25;

/** The slopes of a scanned face that has an outline, whose walls have been taken out. */
export const SCAN_SLOPES = {
  /** In degrees: the steepest that is handed over. */
  handedOver: 70,
  /** In place of `STEEPEST`: 78 degrees. Measured: with 60, the bound at the rim of a hemisphere is up to 1.7 times as wide. */
  leastSquaredCosine: 0.04,
} as const;

/** Which measurements are left out. */
export const GATES = {
  /** A scan point is examined from this many sigmas. Statistical: noise passes it once in 150,000 points. */
  straySigmas: 4.5,
  /** It is compared with at least this many neighbours. Judgement. */
  strayNeighbours: 10,
  /** It is real if this share of them lie as far off as it does, and to the same side. Judgement. */
  straySupport: 0.2,
  /** A touch this many sigmas from its prediction is held back until it repeats. Statistical: once in 16,000 touches. */
  touchSigmas: 4,
  /** One that lies this many sigmas from what all others predict is made again. Judgement. */
  suspectSigmas: 3.5,
  /** A chip makes the prior rough around itself and so hides. That test allows for only this share of the variance. Judgement. */
  suspectVarianceShare: 0.3,
  /** Two touches agree within `touchSigmas` of their difference, plus this share of their distance across the chart. Judgement. */
  repeatSlope: 0.3,
} as const;

/** When residuals count as shape that the net cannot follow. */
export const LACK_OF_FIT = {
  /** In standard errors, for a whole scan. Statistical: chance passes it about once in 700 scans. */
  scanSignificance: 3,
  /** The same for one place among some hundreds. Judgement. */
  placeSignificance: 6,
  /** The radius of such a place. Judgement. */
  scanRadius: 0.02,
  /** In standard errors, for the touches around one place. Judgement. */
  touchSignificance: 5,
  /** Is added to that standard error, for the long tail of a sum of few squares. Statistical: one place in 100,000 then passes. */
  touchSkew: 2.2,
  /** The radius of that place. Judgement. */
  touchRadius: 0.04,
  /** What a kept point lies off beyond this many sigmas is error. Statistical: noise passes it once in 500 million points. */
  noiseReach: 6,
} as const;

/**
 * How the filter's variances are scaled to match the errors of its predictions.
 *
 * "On the records" means on 48 runs that were stored with their true errors: seeds from 101 of each family of test parts,
 * and franke, ridge and the volcano. Each rule was played through on them for many tolerances. That flatters a rule on
 * faint creases among bumps, since a run also goes where its rule sends it.
 */
export const CALIBRATION = {
  /** The latest touches speak for the model. Their weight halves over this share of all, or this number. Judgement. */
  halfLife: { share: 0.1, least: 8 },
  /** Bars are narrowed only after this many. Judgement. */
  fewestFresh: 16,
  /** Up to the variance of one touch, this share of a variance comes from noise. Statistical: 2/3 to 0.9, by the prior. */
  noiseShare: 0.8,
  /** The scale of the prior on the logarithm of the overall factor. Judgement: 2 did no better on the records. */
  factorSigma: 1,
  /** One surprise counts for at most this many sigmas. Judgement. It guards against chips and steps. */
  cap: 3.5,
  /** A narrowed variance stays this many times the one that the errors call for. On the records, 1.2 covers 91% of the volcano. */
  margin: 1.5,
  /** The overall factor on the variance is at least this. Judgement. It is a guard, and 0.05 changed little on the records. */
  leastFactor: 0.1,
  /**
   * A real surface has texture finer than the touches are apart, which passes for noise. The bars allow for this share of
   * the standard error of the noise's variance. Judgement: a fifth of a touch's sigma, at 100 touches.
   */
  texture: 0.3,
  /**
   * A place looks fully sharp if its left-out touches call for this factor. The median is 0.14 on smooth features, 0.37 on
   * fillets and 0.74 on creases. Measured in whole runs: asking the fresh touches to agree as well saves a tenth of the
   * touches on bumps, but 6 of 8 claims on faint creases are then false, in place of 1 of 5.
   */
  sharpFrom: 0.3,
  /** The radius within which leave-one-out errors set a place's own factor. Judgement. */
  radius: 0.06,
  /**
   * The error at a crease is far from normal: it is large along one line, which few touches hit. So for the bound, the
   * variance within this radius of a touch is inflated by its squared surprise. Judgement.
   */
  creaseRadius: 0.12,
  /** For that, the touch's noise counts this many times over. Judgement. */
  clearOfNoise: 3,
  /**
   * For the bound, the variance is multiplied by this power of the anisotropy's stretch. On the records, 19% of the claims
   * on faint creases fail with 1.5, and with 0, 38% of those on any crease.
   */
  stretchPower: 2.5,
  /** That holds in full wherever this much of a touch's weight reaches, which includes the gaps between touches. Judgement. */
  touchReach: 0.1,
} as const;

/** A feature in a hole of a scan rises by this share of the distance to the nearest point, as one sigma. Judgement: 5 degrees. */
export const HIDDEN_SLOPE = 0.08;

/** The prior on a scanner's systematic error. */
export const SCANNER_BIAS = {
  /** An offset or a tilt may be this many times the scanner's noise. Judgement: wide enough that the touches decide. */
  poseSigmas: 30,
  /** The multiples of the stated systematic error that a shift or a bow may have. Judgement; the likelihood picks one. */
  sizes: [1, 4, 16, 64],
  /** From this many touches, the tilt that one face shows is held against faces with none. Judgement. */
  touchesForTilt: 6,
  /** A shift and a bow are looked for from this many touches. Judgement. */
  touchesForShape: 8,
} as const;

/** When a face is a plane, and how much it may still be bent. */
export const PLANES = {
  /** The fewest points that can show a plane: one more than define it. */
  fewestPoints: 4,
  /** It is one unless some roughness lowers the deviance by this much. Statistical: a plane fails about once in 200 tests. */
  bentFrom: 6.5,
  /** Its error bars allow the roughness that raises the deviance by this much. Statistical: the upper end of a 95% interval. */
  ruledOutFrom: 3.84,
  /** A bow that its points cannot show has a sag of this share of the face's width, as one sigma. Judgement. */
  unseenSag: 0.02,
} as const;

/** What fresh touches must show before a tolerance is claimed. */
export const CLAIM = {
  /** Good predictions in a row. Judgement. */
  checks: 8,
  /** They count once the bound is within this multiple of the tolerance. On the records, 1 costs 4% more touches. */
  checksFrom: 1.2,
  /** In sigmas, for each. Statistical: honest error bars pass it 997 times in 1,000. */
  limitOfOne: 3,
  /** In sigmas, for the RMS of all. Statistical: honest error bars pass it 99 times in 100. */
  limitOfRms: 1.6,
} as const;
