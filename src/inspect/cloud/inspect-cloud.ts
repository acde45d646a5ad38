import { InputError } from '../../input-error.js';
import { Nominal, type NominalMesh } from '../nominal.js';
import { composePoses, invertPose, poseOf, reportPose, type Pose, type PoseReport } from '../pose.js';
import {
  decide,
  ruleInWords,
  worstPlaces,
  type Alignment,
  type Coverage,
  type DeviationMap,
  type Inspected,
  type ProfileResult,
} from '../verdict.js';
import { alignCloud, type Aligned } from './align/align-cloud.js';
import { bestFit } from './best-fit.js';
import type { Held } from './cells.js';
import { coverageOf } from './coverage.js';
import { measureDistances } from './distances.js';
import { doubtsOf } from './doubts.js';
import { eachPoint } from './each-point.js';
import { gathered } from './gathered.js';
import type { LocalMean } from './local-means.js';
import { countPoints, type PointCounts } from './point-counts.js';
import { packed, sampleOf } from './sample.js';
import { normalQuantile, spaced } from './statistics.js';
import { surveyCloud, type Survey } from './survey.js';

export interface InspectOptions {
  /** The whole width of the tolerance zone. Without it the deviation is mapped, and there is no verdict. */
  readonly profile?: number;
  /** The default is `best-fit`. */
  readonly align?: 'none' | 'best-fit';
  /** Where the nominal lies in the cloud's frame: exactly with no alignment, and otherwise as a first guess. */
  readonly place?: Partial<Omit<PoseReport, 'matrix'>>;
  /** One standard deviation of a point. The default is estimated from the cloud. */
  readonly sigma?: number;
  /** The most that the instrument may be off at a place, however many points are averaged there. */
  readonly systematic?: number;
  /** The share of the required area that a pass needs. The default is 0.9 for chosen faces, and otherwise 0.8. */
  readonly coverage?: number;
  /** Lets the inspection work in the points' own memory, which it may leave in another order. */
  readonly inPlace?: boolean;
}

export interface CloudResult extends ProfileResult, Pick<Survey, 'noise' | 'resolution' | 'averaged'> {
  readonly counts: PointCounts;
}

/** The points that the alignment uses. Their noise moves the pose by a fiftieth of a point's. */
const SAMPLE = 16_000;
/** A point is the part's up to this share of the nominal's size outside it, or this many tolerances. */
const [REACH, REACH_IN_TOLERANCES] = [0.03, 5];
/** A measured place speaks for at least, and at most, this share of the nominal's size around it. */
const GAPS = [1 / 80, 1 / 8];
/** The upper bound needs to hold only where the true peak is, so it takes no allowance for the number of places. */
const ABOVE = 2;
/** The chance that noise lifts the lower bound above the truth, anywhere on the part. */
const FALSE_FAIL = 0.01;

function checkOptions({
  profile,
  sigma,
  systematic = 0,
  coverage = 1,
  align = 'none',
  place = {},
}: InspectOptions): void {
  const wrong = Object.entries({
    'profile must be above 0': profile === undefined || (profile > 0 && profile < Infinity),
    'sigma must be 0 or more': sigma === undefined || (sigma >= 0 && sigma < Infinity),
    'systematic must be 0 or more': systematic >= 0 && systematic < Infinity,
    'coverage must be from 0 to 1': coverage >= 0 && coverage <= 1,
    'align must be none or best-fit': ['none', 'best-fit'].includes(align),
    'place must be finite numbers': reportPose(poseOf(place)).matrix.flat().every(Number.isFinite),
  }).find(([, isRight]) => !isRight);
  if (wrong) throw new InputError(`The option ${wrong[0]}.`);
}

/** Holds a cloud against a nominal. `points` are x, y, z triples in the nominal's units. */
export function inspectCloud(
  shape: Nominal | NominalMesh,
  points: Float64Array,
  options: InspectOptions = {},
): Inspected<CloudResult> {
  checkOptions(options);
  const nominal = shape instanceof Nominal ? shape : new Nominal(shape);
  const { profile: tolerance, align = 'best-fit', systematic = 0 } = options;
  const sample = sampleOf(points, SAMPLE);
  if (sample.length === 0) throw new InputError('The cloud has no points.');
  const aligned = alignCloud(nominal, sample, invertPose(poseOf(options.place ?? {})), align === 'best-fit', tolerance);
  const shared = nominal.mesh.chord + systematic;
  const cloud = gathered(points, nominal.box, invertPose(aligned.back), options.inPlace);
  let seen = look(nominal, cloud.points, aligned, options);
  let { means } = seen.survey;
  let figures = figuresOf(means, seen.held.back, shared);
  let [alignment, leastSquares]: [Alignment, ProfileResult['leastSquares']] = ['none', undefined];

  const z = normalQuantile(FALSE_FAIL / (2 * means.length));
  const below = ({ sigma }: LocalMean): number => -z * sigma - shared;
  let low = 2 * means.reduce((most, mean) => Math.max(most, Math.abs(mean.deviation) + below(mean)), 0);
  const { motions } = aligned;
  if (motions) {
    alignment = 'least-squares';
    const isInDoubt = tolerance !== undefined && figures.high > tolerance;
    // Leaving places out can only lower the bound, and a pass does not rest on it.
    const some = isInDoubt ? means : telling(means);
    if (low > 0) low = 2 * Math.max(0, bestFit(nominal, motions, some, Float64Array.from(some, below)).value);
    if (isInDoubt) {
      const margins = Float64Array.from(means, (mean) => (low > tolerance ? 0 : above(mean)));
      const { step, deviations } = bestFit(nominal, motions, means, margins);
      const back = composePoses(step, aligned.back);
      if (low > tolerance) {
        leastSquares = { profile: figures.profile, min: figures.min, max: figures.max, pose: figures.pose };
        figures = figuresOf(
          means.map((mean, k) => ({ ...mean, deviation: deviations[k] })),
          back,
          shared,
        );
        alignment = 'minimax';
      } else {
        const again = look(nominal, cloud.points, { ...aligned, back }, options);
        const better = figuresOf(again.survey.means, back, shared);
        if (better.high < figures.high)
          [seen, means, figures, alignment] = [again, again.survey.means, better, 'minimax'];
      }
    }
  }

  const { held, survey } = seen;
  const { noise, resolution, averaged } = survey;
  const { counts, unseenFaces } = countPoints(held, survey, tolerance);
  const reach = Math.min(GAPS[1] * nominal.size, Math.max(GAPS[0] * nominal.size, resolution));
  const coverage: Coverage = { ...coverageOf(nominal, means, reach), unseenFaces };
  const map: DeviationMap = {
    points: packed(means.map(({ point }) => point)),
    normals: packed(means.map(({ normal }) => normal)),
    faces: Uint32Array.from(means, ({ face }) => face),
    deviations: Float64Array.from(means, ({ deviation }) => deviation),
    sigmas: Float64Array.from(means, ({ sigma }) => withShared(sigma, shared)),
    reach,
    measured: eachPoint(held, cloud),
  };
  const { high, profile, ...rest } = figures;
  const bounds = [Math.min(low, profile), high] as const;
  const doubts = doubtsOf(
    { nominal, counts, coverage, hidden: survey.hidden, isFitted: Boolean(motions) },
    options.coverage,
  );
  const result: CloudResult = {
    ...decide({ tolerance, profile, bounds, ...doubts }),
    ...{ tolerance, profile, bounds, ...rest, alignment, held: motions?.held ?? [], coverage, leastSquares },
    worst: worstPlaces(map, Math.max(nominal.size / 15, 2 * resolution)),
    rule: `${ruleInWords(alignment)} ${averaged > 1 ? `A deviation is the mean of about ${averaged} neighbouring points, without strays.` : 'Each point counts for itself, and nothing is known between the points.'}`,
    ...{ noise, resolution, averaged, counts },
  };
  return { nominal, result, map };
}

function look(
  nominal: Nominal,
  points: Float64Array,
  aligned: Aligned,
  { profile = 0, sigma }: InspectOptions,
): { held: Held; survey: Survey } {
  const reach = Math.max(REACH * nominal.size, REACH_IN_TOLERANCES * profile);
  const held = { ...measureDistances(nominal, points, aligned, reach), nominal, points, back: aligned.back };
  const survey = surveyCloud(held, profile, sigma);
  if (survey.means.length > 0) return { held, survey };
  const faces = nominal.mesh.chosen ? 'the chosen faces' : 'the nominal';
  throw new InputError(
    `The ${(points.length / 3).toLocaleString('en-US')} points do not lie on ${faces}. Check their frame and their units.`,
  );
}

const above = ({ sigma, smoothing }: LocalMean): number => ABOVE * sigma + smoothing;

/** @param shared A bound on the error that no averaging takes out, which is taken to be evenly distributed. */
const withShared = (sigma: number, shared: number): number => Math.sqrt(sigma ** 2 + shared ** 2 / 3);

type Figures = Pick<ProfileResult, 'profile' | 'min' | 'max' | 'standardUncertainty' | 'pose'> & { high: number };

function figuresOf(means: readonly LocalMean[], back: Pose, shared: number): Figures {
  let [lowest, highest, high] = [means[0], means[0], 0];
  for (const mean of means) {
    if (mean.deviation < lowest.deviation) lowest = mean;
    if (mean.deviation > highest.deviation) highest = mean;
    high = Math.max(high, Math.abs(mean.deviation) + above(mean));
  }
  const worst = highest.deviation > -lowest.deviation ? highest : lowest;
  return {
    profile: 2 * Math.abs(worst.deviation),
    high: 2 * (high + shared),
    standardUncertainty: 2 * withShared(worst.sigma, shared),
    min: lowest.deviation,
    max: highest.deviation,
    pose: reportPose(invertPose(back)),
  };
}

/** The highest and lowest places, and a few from all over the part. */
function telling(means: readonly LocalMean[]): LocalMean[] {
  const sorted = Float64Array.from(means, ({ deviation }) => deviation).sort();
  const [low, high] = [sorted.at(200) ?? Infinity, sorted.at(-200) ?? -Infinity];
  return [...spaced(means, 600), ...means.filter(({ deviation }) => deviation < low || deviation > high)];
}
