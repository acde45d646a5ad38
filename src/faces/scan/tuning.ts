/**
 * The constants that divide a scan. Lengths are in cells of its raster, and a noise is that of one sample.
 * Unless a comment says otherwise, each is a judgement that was tried on random parts from 101 up, the named parts, the
 * smooth parts and two public CAD models.
 */

/** The label of a cell that is on no face. */
export const NONE = -1;

/**
 * Edges are looked for in windows of five blocks a side, with blocks of `stride` cells a side. A window is rough from
 * `rough` times the variance of its surroundings. Statistical: about four standard errors, for its number of samples.
 */
export const SCALES = [
  { stride: 1, rough: 2.6 },
  { stride: 2, rough: 1.65 },
  { stride: 4, rough: 1.35 },
] as const;

export const SHEETS = {
  /** A face has at least this many cells, and so many of them clear of its edges. */
  fewestCells: 30,
  fewestClear: 10,
  /** So many times a rough window's variance is more than a face's own shape explains. */
  veryRough: 2,
  /** A quadratic is fitted to at least this many samples. */
  fewestSamples: 10,
  /** A sample is off a surface from this many standard deviations. Statistical: noise passes it once in 16,000 samples. */
  gate: 4,
  /** At most this share of a window's samples are strays. */
  strayShare: 0.2,
  /** A quadratic falls behind a slope that steepens, so it may miss by this many cells times the slope's square. */
  steepening: 0.25,
  /** The tangent of the steepest slope that a face takes: 75 degrees, so that its outline lies beyond 70. */
  steepest: Math.tan((75 * Math.PI) / 180),
} as const;

export const SEAMS = {
  /** The places that are tried along a seam. */
  sites: 24,
  /** A step is this many noises high, and this many times the gap across it. */
  stepNoises: 8,
  stepSlope: 0.4,
  /** It shows in a window that reaches this far. */
  widestStep: 4,
  /** At a crease, two quadratics beat one quartic by this deviance, and by this multiple of what they leave unexplained. */
  creaseDeviance: 16,
  creaseGain: 2,
  /** It also changes the slope by this much, which is 3 degrees, or the height by this many noises. */
  leastKink: 0.05,
  leastJump: 4,
  /** The cosine of an angle between two faces that needs no such test: 45 degrees. */
  sharp: Math.SQRT1_2,
  /** Across a wider gap, only a step can be told. */
  widestCrease: 3,
} as const;
