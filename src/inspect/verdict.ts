import type { Vec3 } from '../linalg/vector.js';
import type { Nominal } from './nominal.js';
import type { PoseReport } from './pose.js';

export type Verdict = 'pass' | 'fail' | 'undecided';

export type Alignment = 'none' | 'least-squares' | 'minimax';

export interface WorstPlace {
  /** On the nominal, in its frame. */
  readonly point: Vec3;
  readonly face: number;
  readonly deviation: number;
}

export interface Coverage {
  /** The share of the chosen faces' area that was measured, from 0 to 1. With no choice, that is of the whole nominal. */
  readonly share: number;
  /** The same share of the area that a pass has to speak for: the chosen faces, or with no choice what could be reached. */
  readonly ofRequired: number;
  /** The faces that were not measured at all. */
  readonly unseenFaces: readonly number[];
}

/** The outcome of holding a part against its nominal, by scan or by probe. Deviations are positive outside the material. */
export interface ProfileResult {
  /** With no tolerance it is `undecided`. */
  readonly verdict: Verdict;
  /** Why it is undecided. */
  readonly reason?: string;
  /** The zone's whole width. */
  readonly tolerance?: number;
  /** Twice the largest absolute deviation (ISO 1101). */
  readonly profile: number;
  /** The guard band: from `profile` to the bound that faces the tolerance, or with no verdict to the further one. */
  readonly uncertainty: number;
  /** The true profile lies between these. */
  readonly bounds: readonly [low: number, high: number];
  /** True if a probe stopped before it had looked everywhere. The true profile may then lie above the upper bound. */
  readonly isOpenAbove?: boolean;
  /** Of `profile`, with no coverage factor. */
  readonly standardUncertainty: number;
  readonly min: number;
  readonly max: number;
  /** Takes the nominal's frame to the measured one. */
  readonly pose: PoseReport;
  readonly alignment: Alignment;
  /** The motions that the shape leaves undetermined, which were not fitted. */
  readonly held: readonly string[];
  readonly coverage: Coverage;
  readonly worst: readonly WorstPlace[];
  /** How the verdict was reached, in sentences. */
  readonly rule: string;
  /**
   * A minimax fit spreads one fault over the whole part. So where a part fails under it, the map and the worst places
   * are under least squares, and these are that fit's figures.
   */
  readonly leastSquares?: Pick<ProfileResult, 'profile' | 'min' | 'max' | 'pose'>;
}

/** The deviation over a nominal, as plain data. All of it is in the nominal's frame, but for `measured.points`. */
export interface DeviationMap {
  /** x, y, z of each place on the nominal. */
  readonly points: Float64Array;
  readonly normals: Float64Array;
  /** From 1. */
  readonly faces: Uint32Array;
  readonly deviations: Float64Array;
  /** The standard uncertainty of each deviation. */
  readonly sigmas?: Float64Array;
  /** A place speaks for the surface this far around it. */
  readonly reach: number;
  /** The touches or the cloud, as they were measured. One that has no deviation has NaN, and face 0. */
  readonly measured: {
    readonly points: Float64Array;
    readonly deviations: Float64Array;
    readonly faces: Uint32Array;
  };
}

/** All that the reports and the result files are made from. */
export interface Inspected<Result extends ProfileResult = ProfileResult> {
  readonly nominal: Nominal;
  readonly result: Result;
  readonly map: DeviationMap;
}

export interface Evidence {
  readonly tolerance?: number;
  readonly profile: number;
  /** With a best fit, the lower bound must hold under the minimax fit. The upper one may come from any fit. */
  readonly bounds: readonly [low: number, high: number];
  /** What stands in the way of a pass, such as a gap in the coverage. */
  readonly noPass?: string;
  /** What stands in the way of a fail, such as an alignment in doubt. */
  readonly noFail?: string;
}

/** The rule of ISO 14253-1: a verdict needs the whole interval on one side of the tolerance. */
export function decide(evidence: Evidence): Pick<ProfileResult, 'verdict' | 'reason' | 'uncertainty'> {
  const { tolerance, profile, bounds, noPass, noFail } = evidence;
  const [below, above] = [profile - bounds[0], bounds[1] - profile];
  const undecided = (reason: string): ReturnType<typeof decide> => ({
    verdict: 'undecided',
    reason,
    uncertainty: Math.max(below, above),
  });
  if (tolerance === undefined) return undecided('No profile tolerance was given.');
  if (bounds[0] > tolerance) return noFail ? undecided(noFail) : { verdict: 'fail', uncertainty: below };
  if (noPass) return undecided(noPass);
  if (bounds[1] <= tolerance) return { verdict: 'pass', uncertainty: above };
  return undecided('The profile is within its uncertainty of the tolerance.');
}

const ALIGNMENTS: Record<Alignment, string> = {
  none: 'Nothing was fitted, so an error of position counts.',
  'least-squares': 'The part was aligned by least squares, which can only overstate the profile.',
  minimax: 'The part was aligned so that its largest deviation is least (minimax).',
};

export const ruleInWords = (alignment: Alignment): string =>
  'The profile is twice the largest deviation from the nominal (ISO 1101). ' +
  'A part passes if the profile plus its uncertainty is within the tolerance, and fails if the profile less its ' +
  `uncertainty is beyond it (ISO 14253-1). ${ALIGNMENTS[alignment]}`;

/** The largest deviations, each at least `apart` from a larger one. */
export function worstPlaces(map: Omit<DeviationMap, 'measured'>, apart: number, count = 5): WorstPlace[] {
  const { points, deviations, faces } = map;
  const sizes = deviations.map(Math.abs);
  const worst: WorstPlace[] = [];
  while (worst.length < count) {
    let top = 0;
    for (let k = 1; k < sizes.length; k++) if (sizes[k] > sizes[top]) top = k;
    if (!(sizes[top] >= 0)) break;
    const [x, y, z] = points.subarray(3 * top, 3 * top + 3);
    worst.push({ point: [x, y, z], face: faces[top], deviation: deviations[top] });
    for (let k = 0; k < sizes.length; k++) {
      if ((points[3 * k] - x) ** 2 + (points[3 * k + 1] - y) ** 2 + (points[3 * k + 2] - z) ** 2 <= apart ** 2)
        sizes[k] = -1;
    }
  }
  return worst;
}
