import { inverse, Matrix } from 'ml-matrix';
import type { BallTouch } from '../../evidence/touch-evidence.js';
import { addedRadius } from '../../evidence/tip-radius.js';
import { cross, scale, subtract, type Vec3 } from '../../linalg/vector.js';
import type { Nearest } from '../nominal.js';
import { applyPose, composePoses, invertPose, rotate, stepPose, type Pose } from '../pose.js';
import type { Reach } from './reach.js';
import { bestOf } from './site.js';
import { PLACING } from './tuning.js';

/** Where the part is said to be, and the standard deviations of that. */
export interface Placement {
  readonly pose: Pose;
  readonly shift: number;
  /** In radians. */
  readonly turn: number;
}

export interface PlacingSetup {
  readonly reach: Reach;
  readonly placement: Placement;
  /** The size of the form error that is expected. */
  readonly scale: number;
  /** A touch that is further than this from the nominal is gross. */
  readonly gross: number;
}

/** Where a ball rests on a posed nominal. Its offset is the part's deviation there. */
export function contactOf({ nominal }: Reach, pose: Pose, ball: BallTouch, back = invertPose(pose)): Nearest {
  const found = nominal.nearest(applyPose(back, ball.centre));
  const radius = ball.tipRadius + addedRadius(ball.radiusTerms ?? [], rotate(pose, found.normal));
  return { ...found, offset: found.offset - radius };
}

const MOST_STEPS = 12;
const SIX = [0, 1, 2, 3, 4, 5];

const times = (matrix: readonly (readonly number[])[], v: readonly number[]): number[] =>
  matrix.map((row) => inner(row, v));
const inner = (a: readonly number[], b: readonly number[]): number => a.reduce((sum, one, k) => sum + one * b[k], 0);

/**
 * A part's pose and the doubt in it, by Gauss-Newton steps on six terms. The form error counts as noise here, so the
 * doubt errs on the wide side. A motion is a shift, and a rotation vector times the radius of `Motions`.
 */
export class Placing {
  pose: Pose;
  /** The touches that have no say, since they are off the nominal or gross. */
  readonly strays = new Set<BallTouch>();
  /** The standard deviation of the form error, as this fit sees it. */
  form: number;
  private motion: number[];
  private covariance: number[][] = [];
  private furthestSideways?: number;

  /** @param start The placing to begin from, and otherwise a motion from the placement. */
  constructor(
    private readonly setup: PlacingSetup,
    balls: readonly BallTouch[] = [],
    start?: Placing,
  ) {
    this.motion = start?.motion ?? SIX.map(() => 0);
    this.form = start?.form ?? setup.scale;
    this.pose = this.poseAfter(this.motion);
    for (const ball of balls) if (start?.isGross(ball)) this.strays.add(ball);
    for (;;) {
      const kept = balls.filter((ball) => !this.strays.has(ball));
      const worst = this.fit(kept);
      if (worst < 0) break;
      this.strays.add(kept[worst]);
    }
  }

  /** Of the part's position at a point of the nominal, along a direction in the nominal's frame. */
  sigmaAlong(point: Vec3, direction: Vec3): number {
    const row = this.rowOf(point, direction);
    return Math.sqrt(inner(row, times(this.covariance, row)));
  }

  /** The larger standard deviation of the part's position there in x and in y. */
  sideways(point: Vec3): number {
    const [x, y] = this.pose.rotation;
    return Math.max(this.sigmaAlong(point, x), this.sigmaAlong(point, y));
  }

  /** The most that `sideways` is anywhere in the reach. */
  get mostSideways(): number {
    if (this.furthestSideways !== undefined) return this.furthestSideways;
    const { min, max } = this.setup.reach.nominal.box;
    const corner = (k: number): Vec3 => [(k & 1 ? max : min)[0], (k & 2 ? max : min)[1], (k & 4 ? max : min)[2]];
    return (this.furthestSideways = Math.max(...Array.from({ length: 8 }, (_, k) => this.sideways(corner(k)))));
  }

  /** The furthest that a point within the reach lies from where another placing has it, roughly. */
  movedFrom({ motion }: Placing): number {
    return 2 * Math.hypot(...SIX.map((k) => motion[k] - this.motion[k]));
  }

  private isGross(ball: BallTouch): boolean {
    const { point, normal, offset } = contactOf(this.setup.reach, this.pose, ball);
    return Math.abs(offset) > this.setup.gross + 4 * Math.hypot(this.sigmaAlong(point, normal), this.form);
  }

  /** Returns the index of the touch that fits least, if it is gross, and otherwise -1. */
  private fit(balls: readonly BallTouch[]): number {
    const { reach, placement, gross } = this.setup;
    const priors = SIX.map((k) => (k < 3 ? placement.shift : placement.turn * reach.motions.radius) ** -2);
    let [rows, offsets, weight] = [[] as number[][], [] as number[], 0];
    for (let steps = 0, size = Infinity; steps < MOST_STEPS && size > 0.02 * this.setup.scale; steps++) {
      const back = invertPose(this.pose);
      const contacts = balls.map((ball) => contactOf(reach, this.pose, ball, back));
      // A ball that has found the rim says where the rim is, but its normal is the face's.
      rows = contacts.map(({ point, normal, onRim }) => this.rowOf(point, onRim ? [0, 0, 0] : normal));
      offsets = contacts.map(({ offset }) => offset);
      weight = this.form ** -2 * Math.min(1, PLACING.independent / balls.length);
      const entry = (i: number, j: number): number =>
        weight * rows.reduce((sum, row) => sum + row[i] * row[j], 0) + (i === j ? priors[i] : 0);
      this.covariance = inverse(new Matrix(SIX.map((i) => SIX.map((j) => entry(i, j))))).to2DArray();
      const pull = SIX.map(
        (i) => weight * rows.reduce((sum, row, k) => sum + row[i] * offsets[k], 0) - priors[i] * this.motion[i],
      );
      const { determined } = reach.motions;
      const amounts = times(determined, times(this.covariance, pull));
      const step = SIX.map((i) => determined.reduce((sum, basis, k) => sum + amounts[k] * basis[i], 0));
      this.motion = this.motion.map((part, k) => part + step[k]);
      this.pose = this.poseAfter(this.motion);
      size = Math.hypot(...step);
      offsets = offsets.map((offset, k) => offset - inner(rows[k], step));
    }
    const sizes = offsets.map(Math.abs).sort((a, b) => a - b);
    this.form = Math.max(this.setup.scale, 1.5 * (sizes.at(sizes.length >> 1) ?? 0));
    const left = rows.map((row) => Math.max(1e-9, 1 - weight * inner(row, times(this.covariance, row))));
    const worst = bestOf(rows.length, (k) => Math.abs(offsets[k]) / Math.sqrt(left[k]));
    return worst >= 0 &&
      Math.abs(offsets[worst]) > Math.max(gross * left[worst], 5 * this.form * Math.sqrt(left[worst]))
      ? worst
      : -1;
  }

  private rowOf(point: Vec3, direction: Vec3): number[] {
    const { centre, radius } = this.setup.reach.motions;
    return [...direction, ...scale(cross(subtract(point, centre), direction), 1 / radius)];
  }

  private poseAfter([x, y, z, a, b, c]: readonly number[]): Pose {
    const { placement, reach } = this.setup;
    const { centre, radius } = reach.motions;
    return composePoses(placement.pose, stepPose([x, y, z], scale([a, b, c], 1 / radius), centre));
  }
}
