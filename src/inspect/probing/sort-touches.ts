import type { BallTouch } from '../../evidence/touch-evidence.js';
import { along, cross, dot, norm, scale, subtract } from '../../linalg/vector.js';
import { applyPose, invertPose, type Pose } from '../pose.js';
import type { Observation } from './deviation-field.js';
import { contactOf, type Placing } from './placing.js';
import type { Reach } from './reach.js';
import { squaredApart, type Site } from './site.js';
import { GUARD, REACH } from './tuning.js';

/** For a miss, the centre is the ball's at its lowest. */
export interface Ball extends BallTouch {
  readonly isMiss?: boolean;
}

/**
 * Only `kept` is in the model. `held` is gross, and waits for a repeat. `chip` did not repeat. `off` lies on an edge, or
 * beside the chosen faces. `unsure` is gross and has repeated, but so near to an edge that the placement may be the cause.
 */
export type TouchState = 'kept' | 'held' | 'chip' | 'off' | 'unsure';

export interface SortedTouch {
  readonly ball: Ball;
  readonly state: TouchState;
  readonly observation?: Observation;
  /** How many touches at its place agree with it, itself included. */
  readonly count: number;
  /** How many were made there. */
  readonly tries: number;
}

/** The sine of the angle between a contact's direction and the normal, beyond which the ball has rested on an edge. */
const ON_EDGE = 0.3;
/** Touches within this share of the pitch are at one place. */
const SAME_PLACE = 0.05;

/** For each ball with a site, those that lie as good as over or on it, itself included, in their order. */
function atSamePlace(balls: readonly Ball[], sites: readonly (Site | undefined)[], reach: number): number[][] {
  const groups = balls.map((): number[] => []);
  for (let k = 0; k < balls.length; k++) {
    const site = sites[k];
    if (!site) continue;
    const { centre } = balls[k];
    for (let j = 0; j < k; j++) {
      const other = sites[j];
      if (!other) continue;
      const dx = balls[j].centre[0] - centre[0];
      const dy = balls[j].centre[1] - centre[1];
      if (Math.min(dx * dx + dy * dy, squaredApart(other, site)) > reach * reach) continue;
      groups[k].push(j);
      groups[j].push(k);
    }
    groups[k].push(k);
  }
  return groups;
}

/** Turns balls into deviations from a nominal in one pose, and tells which of them can be believed. */
export class TouchSorter {
  private readonly seen = new Map<Ball, { isGross: boolean; observation?: Observation }>();
  private readonly back: Pose;

  constructor(
    private readonly reach: Reach,
    readonly pose: Pose,
    private readonly gross: number,
  ) {
    this.back = invertPose(pose);
  }

  /** A ball keeps the very same observation from one call to the next, unless it has become gross or ceased to be. */
  sort(balls: readonly Ball[], placing: Placing): SortedTouch[] {
    const seen = balls.map((ball) => this.see(ball, ball.isMiss === true || placing.strays.has(ball)));
    const sites = seen.map(({ observation }) => observation?.site);
    const groups = atSamePlace(balls, sites, SAME_PLACE * this.reach.pitch);
    return balls.map((ball, k): SortedTouch => {
      const { observation, isGross } = seen[k];
      if (!observation) return { ball, state: 'off', count: 1, tries: 1 };
      const { site, deviation, sigma } = observation;
      const group = groups[k].map((j) => ({ ...(seen[j].observation as Observation), isMiss: balls[j].isMiss }));
      const found = group.filter(({ isMiss }) => !isMiss);
      const agreeing = (size: number): number =>
        group.filter((other) => Math.abs(other.deviation - size) <= GUARD.agree * Math.SQRT2 * sigma).length;
      const [count, tries] = [agreeing(deviation), group.length];
      // Dirt only ever adds, so the lower of two is believed, unless more touches speak for the higher.
      const isOutdone = (other: Observation): boolean =>
        Math.abs(other.deviation - deviation) > GUARD.agree * Math.SQRT2 * sigma &&
        (agreeing(other.deviation) - count || deviation - other.deviation) > 0;
      const isFalse = ball.isMiss ? found.length > 0 : found.some(isOutdone);
      const isSure = (): boolean => this.reach.roomAt(site) >= 2 * REACH.edgeSigmas * placing.sideways(site.point);
      const state = isFalse ? 'chip' : !isGross ? 'kept' : count < 2 ? 'held' : isSure() ? 'kept' : 'unsure';
      return { ball, state, observation, count, tries };
    });
  }

  private see(ball: Ball, isGross: boolean): { isGross: boolean; observation?: Observation } {
    let known = this.seen.get(ball);
    if (known?.isGross !== isGross)
      this.seen.set(ball, (known = { isGross, observation: isGross ? this.fromAbove(ball) : this.atContact(ball) }));
    return known;
  }

  private atContact(ball: Ball): Observation | undefined {
    const { point, normal, face, offset, onRim } = contactOf(this.reach, this.pose, ball, this.back);
    const away = subtract(applyPose(this.back, ball.centre), point);
    const isOnEdge = norm(cross(away, normal)) > ON_EDGE * norm(away) + 1e-6 * this.reach.pitch;
    const isWall = dot(normal, this.pose.rotation[2]) < REACH.steepest / 2;
    return onRim || isOnEdge || isWall
      ? undefined
      : { site: { point, normal, face }, deviation: offset, sigma: ball.sigma };
  }

  /** The place nearest to a gross touch may be on any face, so it is held against the one that it was lowered onto. */
  private fromAbove(ball: Ball): Observation | undefined {
    const { nominal } = this.reach;
    const [centre, up] = [applyPose(this.back, ball.centre), this.pose.rotation[2]];
    const height = 2 * nominal.size + norm(subtract(centre, nominal.box.min));
    const under = nominal.cast(along(centre, up, height), scale(up, -1));
    if (!under || !nominal.isChosen(under.face) || dot(under.normal, up) < REACH.steepest / 2) return undefined;
    const { point, normal, face } = under;
    const deviation = dot(subtract(centre, point), normal) - ball.tipRadius;
    // A miss that stopped short of the surface shows nothing.
    if (ball.isMiss && deviation > -this.gross) return undefined;
    return { site: { point, normal, face }, deviation, sigma: ball.sigma };
  }
}
