// The constants that steer a scanner. Those marked "tried" were chosen by the number of views on `random:101` to
// `random:124`, with a disc of 50 mm. The benchmark reports other parts.

export const VIEWS = {
  /** A view is trusted out to this share of its learned size. The polygon around a disc's points is 2% larger than it. */
  trusted: 0.97,
  /** Within this share, an empty place is a hole at once. Further out, a slope may have kept it out of sight. */
  inner: 0.7,
  /** Points that reach further than this from the place that was asked for came from some other view. */
  obeyed: 1.25,
  /** Until the part is seen nearer to the region's edge, it is expected to keep this share of the region's side away. Tried. */
  margin: 0.1,
  /** It is expected to have corners like those of the curve |x|^n + |y|^n = 1, with this n. Tried. */
  squareness: 3,
  /** Beside the part, a circle that could hold another piece is looked at if it is this many times `maxGap` across. With 1, the region's corners cost a view more. */
  unseenGaps: 1.5,
  /** At most about this many views are planned together. More cost time, and are planned again before they are made. */
  together: 10,
  /** With this many views of nothing and none of anything, the part is not in the region. */
  vain: 25,
  /** A view that is to narrow the error bars is futile if it removes less than this share of their excess in it. */
  leastGain: 0.03,
  /** After this many such views in a row, the tolerance is given up. */
  futile: 3,
  /** No scan is asked for more. */
  most: 2000,
} as const;
