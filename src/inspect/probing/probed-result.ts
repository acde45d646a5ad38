import { Matrix, solve } from 'ml-matrix';
import { along, dot, subtract } from '../../linalg/vector.js';
import { Motions } from '../motions.js';
import { applyPose, composePoses, reportPose, rotate, type Pose } from '../pose.js';
import { decide, ruleInWords, worstPlaces, type DeviationMap, type ProfileResult } from '../verdict.js';
import type { TouchChooser } from './choose-touch.js';
import type { DeviationModel } from './deviation-model.js';
import { rowAt } from './form.js';
import { ProfileBounds } from './profile-bounds.js';
import type { TouchCoverage } from './touch-coverage.js';
import { HIDDEN, REQUIRED } from './tuning.js';

export interface Probed {
  readonly model: DeviationModel;
  readonly coverage: TouchCoverage;
  readonly chooser: TouchChooser;
}

const LOST =
  'The touches fit the nominal in no pose near its placement. The part is far from where nominal.placement says, or it is another part.';

/** The verdict on a probed part as things stand, and its map. Undefined before the first touch on the nominal. */
export function probedResult(
  probed: Probed,
  tolerance?: number,
): { result: ProfileResult; map: DeviationMap } | undefined {
  const { model, coverage, chooser } = probed;
  const { reach, isFitted } = model.setup;
  const { scope } = coverage;
  if (scope.length === 0) return undefined;
  const bounds = new ProfileBounds(model, scope, true);
  const limit = (tolerance ?? Infinity) / 2;
  const lower = bounds.lower(limit);
  const squares = leastSquares(model, bounds);
  const isPlain = !isFitted || bounds.upperUnder(squares) <= limit;
  const motion = isPlain ? squares : bounds.best.motion;
  const upper = Math.min(...(isPlain ? [motion] : [motion, bounds.fit(3).motion]).map((one) => bounds.upperUnder(one)));
  const figures = figuresUnder(model, bounds, motion);
  const range = [Math.min(2 * lower.value, figures.profile), Math.max(2 * upper, figures.profile)] as const;
  const tooFew = model.isInformed ? undefined : 'Too few touches were made to find the pose.';
  const noVerdict = chooser.isLost ? LOST : tooFew;
  const isOpenAbove = coverage.next().length > 0 || lower.value > limit || undefined;
  const decision = decide({
    ...{ tolerance, profile: figures.profile, bounds: range },
    noPass: noVerdict ?? (tolerance === undefined ? undefined : whyNoPass(probed, bounds)),
    noFail: noVerdict ?? (lower.unconfirmed && 'The touch that fails the part has not been confirmed by a repeat.'),
  });
  const isSmeared = decision.verdict === 'fail' && !isPlain;
  const map = mapUnder(model, bounds, isSmeared ? squares : motion);
  const alignment = !isFitted ? 'none' : isPlain ? 'least-squares' : 'minimax';
  const result: ProfileResult = {
    ...{ ...decision, tolerance, ...figures, bounds: range, isOpenAbove, alignment },
    standardUncertainty: 2 * Math.max(lower.sigma, (range[1] - figures.profile) / 6),
    held: isFitted ? heldBy(model) : [],
    coverage: coverage.coverage,
    worst: worstPlaces(map, reach.maxGap / 2),
    leastSquares: isSmeared ? figuresUnder(model, bounds, squares) : undefined,
    rule: `${ruleInWords(alignment)} A pass speaks for features no narrower than the largest gap, and a fail rests on touched places alone.`,
  };
  return { result, map };
}

/** The shape may fix a motion by faces that got no touch, such as narrow chamfers. That motion is then the placement's too. */
function heldBy({ setup, field, isInformed }: DeviationModel): readonly string[] {
  const { held } = setup.reach.motions;
  const byTouches = isInformed ? new Motions(field.observations.map(({ site }) => site)).held : [];
  return byTouches.length > held.length ? byTouches : held;
}

function whyNoPass({ model, coverage, chooser }: Probed, bounds: ProfileBounds): string | undefined {
  const { nominal } = model.setup.reach;
  const { ofRequired, unseenFaces } = coverage.coverage;
  const unsure = model.touches.find(({ state }) => state === 'unsure' || state === 'held');
  if (unsure) {
    const [x, y] = unsure.ball.centre.map((at) => Number(at.toFixed(3)));
    return `The touch at x ${x}, y ${y} is far off the nominal. The part has a fault there, or lies further from its placement than nominal.placement.within allows.`;
  }
  if (coverage.next().length > 0) return 'The run ended while a gap between touches was wider than maxGap.';
  const percent = Math.floor(100 * ofRequired);
  if (nominal.mesh.chosen && (ofRequired < REQUIRED.chosen || unseenFaces.length > 0))
    return `The probe could reach ${percent}% of the chosen faces${unseenFaces.length > 0 ? `, and not face ${unseenFaces.join(', ')}` : ''}.`;
  if (ofRequired < REQUIRED.reachable)
    return `The probe could safely touch only ${percent}% of what faces it. If the part is placed more closely, state nominal.placement.within.`;
  return chooser.hidden(bounds).chance > HIDDEN.chance
    ? 'The run ended while a dent could still lie between the touches.'
    : undefined;
}

/** The motion that makes the squares of the expected deviations least, over the area. */
function leastSquares({ setup, field }: DeviationModel, { spots, best }: ProfileBounds): number[] {
  const size = best.motion.length;
  if (size === 0) return [];
  const [matrix, pull] = [Matrix.eye(size).mul((setup.scale / field.form.pose) ** 2), new Matrix(size, 1)];
  const even = spots.filter(({ site }) => 'area' in site);
  for (const { site, mean, weight } of even) {
    const row = rowAt(setup.reach.motions, site);
    for (let i = 0; i < size; i++) {
      pull.set(i, 0, pull.get(i, 0) + weight * row[i] * mean);
      for (let j = 0; j < size; j++) matrix.set(i, j, matrix.get(i, j) + weight * row[i] * row[j]);
    }
  }
  return solve(matrix, pull).to1DArray();
}

const poseAfter = ({ pose, setup }: DeviationModel, motion: readonly number[]): Pose =>
  motion.length > 0 ? composePoses(pose, setup.reach.motions.step(motion)) : pose;

function figuresUnder(
  model: DeviationModel,
  bounds: ProfileBounds,
  motion: readonly number[],
): Pick<ProfileResult, 'profile' | 'min' | 'max' | 'pose'> {
  const deviations = bounds.spots.map((spot) => bounds.deviationOf(spot, motion));
  const [min, max] = [deviations.reduce((a, b) => Math.min(a, b)), deviations.reduce((a, b) => Math.max(a, b))];
  return { profile: 2 * Math.max(-min, max), min, max, pose: reportPose(poseAfter(model, motion)) };
}

function mapUnder(model: DeviationModel, bounds: ProfileBounds, motion: readonly number[]): DeviationMap {
  const { spots } = bounds;
  const { touches, pose, shared, setup } = model;
  const used = touches.map(({ state, observation }) => (state === 'kept' ? observation : undefined));
  const contacts = touches.map(({ ball: { centre, tipRadius }, observation }) => {
    if (!observation) return along(centre, [0, 0, -1], tipRadius);
    const normal = rotate(pose, observation.site.normal);
    const height = dot(subtract(centre, applyPose(pose, observation.site.point)), normal) - observation.deviation;
    return along(centre, normal, -height);
  });
  return {
    points: Float64Array.from(spots.flatMap(({ site }) => site.point)),
    normals: Float64Array.from(spots.flatMap(({ site }) => site.normal)),
    faces: Uint32Array.from(spots, ({ site }) => site.face),
    deviations: Float64Array.from(spots, (spot) => bounds.deviationOf(spot, motion)),
    sigmas: Float64Array.from(spots, ({ sigma }) => Math.hypot(sigma, shared)),
    reach: setup.reach.pitch,
    measured: {
      points: Float64Array.from(contacts.flat()),
      deviations: Float64Array.from(used, (one) =>
        one ? bounds.deviationOf({ site: one.site, mean: one.deviation }, motion) : NaN,
      ),
      faces: Uint32Array.from(used, (one) => one?.site.face ?? 0),
    },
  };
}
