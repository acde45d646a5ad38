/**
 * The constants of an inspection by probe, each with how it was chosen, in the words of src/filter/tuning.ts. They were
 * tuned on the shapes `warp` and `dent` with seeds from 5,000. A scale is the zone's half-width, or the tolerance of a map.
 */

/** Where the ball can go. */
export const REACH = {
  /** The cosine of the steepest slope that a ball from above can measure, 60 degrees. */
  steepest: 0.5,
  /** The deviation is estimated at this many places across `maxGap`, and at about so many in all at most. Judgement. */
  perGap: 8,
  mostPlaces: 6000,
  /** A target keeps this many sigmas of the pose's doubt from an edge. Statistical: the worst of 2 mm and 2 degrees lies within it. */
  edgeSigmas: 2.2,
  /** And this share of the ball's radius more, since real edges are broken. Judgement. */
  edgeRadii: 0.4,
} as const;

/** How the pose is found. */
export const PLACING = {
  /** In millimetres and degrees: how far the part may be from its stated placement. That counts as two sigmas. */
  within: 3,
  withinDegrees: 3,
  /** A part smaller than 60 mm across has to be placed to this share of its size instead. Judgement. */
  withinShare: 0.05,
  /** Form errors are smooth, so the touches count as no more than this many independent ones. Judgement. */
  independent: 12,
  /** A touch is gross from this many scales, or millimetres if that is more. It then has no say in the pose. Judgement. */
  grossScales: 10,
  grossLeast: 0.5,
  /** If more than this share of the touches are gross, the part has not been found. Judgement. */
  lost: 0.3,
  /** The touches that are spread for the pose alone, before any verdict. Judgement: six unknowns, and three to spare. */
  opening: 9,
} as const;

/** The prior on the form error. Each pair is a usual value and the factor by which it may well be off. Judgement. */
export const FORM = {
  /** In scales: the broad form, the ripple on it, a face's own offset, and a local feature. */
  broad: [0.6, 2.5],
  ripple: [0.03, 2.5],
  face: [0.1, 4],
  feature: [1, 2],
  /** In `maxGap`s: the broad form's length, a feature's width, and the ripple's fixed length. */
  length: [2.5, 1.8],
  width: [0.45, 1.5],
  rippleLength: 0.4,
  /** In scales: the ripple is never taken for less. */
  leastRipple: 0.015,
  /** The logarithm of the odds that a local feature has to earn. Measured: with 3, a sound part got one in a tenth of its runs. */
  featureOdds: 6,
  mostFeatures: 8,
} as const;

/** The dents and bumps that may lie unseen between the touches. */
export const HIDDEN = {
  /** Each kind's radius in `maxGap`s, and the chance that a part has one. Judgement. */
  kinds: [
    [0.5, 0.15],
    [0.9, 0.15],
  ],
  /** The standard deviation of their depth, in scales. Judgement. */
  depth: 2.5,
  /** A pass needs the chance of one that leaves the zone to be below this. Judgement. */
  chance: 0.003,
  /** The gaps are closed to this share of `maxGap`, since a touch on a dent's very rim shows nothing. Measured, on the reported shapes too: with 1, a twelfth of such dents passed. */
  covering: 0.93,
  /** A place is looked at before the gaps are closed, if the touches have made a dent there this many times as likely. Measured. */
  hint: 100,
} as const;

/** The guard bands. */
export const GUARD = {
  /** The chance that the true profile lies above its upper bound. Judgement. */
  above: 0.025,
  /** The sigmas that a fail needs. Statistical: it is tried after every touch, and 0.5% at each look gives about 2% in all. */
  failSigmas: 2.6,
  /** The sigmas of an error that all touches share. It has only one chance, so ISO 14253-1's 95% holds as it is. */
  sharedSigmas: 1.65,
  /** A run gives up once more touches could move the bounds by less than this share of the tolerance. Judgement. */
  finest: 0.06,
  /** A touch is made again if it stands out by this many sigmas, and two agree within so many. Statistical. */
  surprise: 4,
  agree: 6,
} as const;

/** The share of the area that a pass has to speak for: of faces that the user chose, and otherwise of all that looks up. Judgement. */
export const REQUIRED = { chosen: 0.9, reachable: 0.6 } as const;
