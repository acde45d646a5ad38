import { SIGMAS_95 } from '../../model/bars/bound.js';
import type { StopRule } from '../../plan/stop-rule.js';
import type { DeviationModel } from './deviation-model.js';
import { isNearFeature } from './form.js';
import { DentLookout } from './hidden-dents.js';
import { ProfileBounds, sizeNotPassed, spotsOf } from './profile-bounds.js';
import { bestOf, nearestOf, squaredApart, type Site } from './site.js';
import type { SortedTouch } from './sort-touches.js';
import type { TouchCoverage } from './touch-coverage.js';
import { GUARD, HIDDEN, PLACING } from './tuning.js';

export interface Goals {
  /** The zone's whole width. */
  readonly profile?: number;
  /** The accuracy that the deviation is to be mapped to. */
  readonly tolerance?: number;
}

export type Wish =
  | { readonly kind: 'touch'; readonly site: Site }
  | { readonly kind: 'repeat'; readonly of: SortedTouch }
  /** `met`: every goal is reached. `stuck`: more touches would not reach it. */
  | { readonly kind: 'met' | 'stuck' };

/** A doubt is followed before the gaps are closed only if its sigma is this share of the scale. Judgement. */
const WORTH_A_DETOUR = 0.12;
/** A search for the part ends after so many touches that mostly fit no pose. Judgement. */
const VAIN_SEARCH = 25;

/** Closing the gaps takes about this many touches for each square of `maxGap`. Measured. */
const COVERING = 2.6;
/** The guard band is taken to shrink with the root of the touches after those, once there are so many. Judgement. */
const FUTILE_FROM = 60;

/** Sends the probe where the verdict is least sure, and says when there is no need or no use. */
export class TouchChooser {
  private readonly lookout: DentLookout;
  private position?: Site;

  constructor(
    private readonly model: DeviationModel,
    private readonly coverage: TouchCoverage,
    private readonly goals: Goals,
    private readonly rule: StopRule,
  ) {
    this.lookout = new DentLookout(model.setup.reach);
  }

  /** Whether so many touches fit no pose near the placement that the part has not been found. */
  get isLost(): boolean {
    const { touches, placing, setup } = this.model;
    const strays = touches.filter(
      ({ state, ball }) => state !== 'chip' && (state !== 'kept' || placing.strays.has(ball)),
    );
    const places = (list: readonly SortedTouch[]): number => list.reduce((sum, { tries }) => sum + 1 / tries, 0);
    return places(strays) > PLACING.lost * places(touches) || (setup.isFitted && placing.form > setup.gross * 2);
  }

  /** With a chance of 95%, the map is within this of the part at every place at once. */
  get bound95(): number {
    const { model, coverage } = this;
    const { samples } = model.setup.reach;
    const spots = spotsOf(model, model.isInformed ? coverage.scope : [...samples.keys()]);
    const own = sizeNotPassed(spots, new Float64Array(spots.length), 0.025);
    return Math.hypot(own, SIGMAS_95 * model.shared);
  }

  wish(): Wish {
    const { model, coverage, goals } = this;
    const { suspect, balls } = model;
    if (balls.length >= VAIN_SEARCH && this.isLost) return { kind: 'stuck' };
    if (suspect) return { kind: 'repeat', of: suspect };
    if (!model.isInformed) return this.opening();
    const forProfile = goals.profile === undefined ? undefined : this.forProfile(goals.profile / 2);
    if (forProfile && (goals.tolerance === undefined || 'site' in forProfile || 'of' in forProfile)) return forProfile;
    const pending = coverage.next();
    if (pending.length > 0) return this.nearest(pending);
    const forMap = this.forMap();
    return forMap.kind === 'met' ? (forProfile ?? forMap) : forMap;
  }

  /** What the touches leave open of dents between them, and the sample where that is most. */
  hidden(bounds: ProfileBounds): { readonly chance: number; readonly likeliest?: Site; readonly hinted?: Site } {
    const { field, setup } = this.model;
    const { samples } = setup.reach;
    const { scope, isSafe } = this.coverage;
    const deviations = samples.map((site, k) => bounds.deviationOf({ site, mean: field.means[k] }, bounds.best.motion));
    const { chances, hints } = this.lookout.look(field, deviations, (this.goals.profile ?? 0) / 2);
    // Where the probe may not go, the gap rule is all that can be asked.
    const open = scope.filter((k) => isSafe[k]);
    const top = (values: Float64Array): number => open[bestOf(open.length, (k) => values[open[k]])];
    const hinted = top(hints);
    return {
      chance: open.reduce((sum, k) => sum + chances[k], 0),
      likeliest: samples[top(chances)],
      hinted: hints[hinted] > HIDDEN.hint ? samples[hinted] : undefined,
    };
  }

  private forProfile(limit: number): Wish {
    const { model, coverage } = this;
    const pending = coverage.next();
    const isOpen = pending.length > 0;
    const bounds = new ProfileBounds(model, coverage.scope, !isOpen);
    const lower = bounds.lower(limit);
    if (lower.value > limit && !this.isLost) {
      const { unconfirmed } = lower;
      if (!unconfirmed) return { kind: 'met' };
      if (unconfirmed.tries < 3) return { kind: 'repeat', of: unconfirmed };
    }
    const leansOut = bounds.best.value > limit;
    if (isOpen) {
      const hopeful = bounds.fit(1.5);
      const doubt = hopeful.value > limit ? this.doubtIn(bounds, hopeful) : undefined;
      const isWorthIt =
        doubt && (leansOut || isNearFeature(model.field.form, doubt.site)) && doubt.told > WORTH_A_DETOUR * limit;
      const site = isWorthIt ? doubt.target : this.hidden(bounds).hinted;
      return site ? this.goTo(site) : this.nearest(pending);
    }

    const wary = bounds.fit(3);
    const upper = Math.min(bounds.upperUnder(wary.motion), bounds.upperUnder(bounds.best.motion));
    if (upper <= limit) {
      const { chance, likeliest } = this.hidden(bounds);
      return chance > HIDDEN.chance && likeliest ? this.goTo(likeliest) : { kind: 'met' };
    }
    const fixed = 2 * (GUARD.sharedSigmas * model.shared + bounds.chord);
    if (upper - lower.value - fixed < GUARD.finest * limit) return { kind: 'stuck' };
    const { value } = bounds.best;
    if (this.isFutile(leansOut ? value - lower.value : upper - value, Math.abs(value - limit)))
      return { kind: 'stuck' };
    const doubt = this.doubtIn(bounds, leansOut ? bounds.fit(2) : wary);
    return doubt ? this.goTo(doubt.target) : { kind: 'stuck' };
  }

  /** Whether a guard band would still be too wide for its margin at the end of the budget, even if the estimate is a sigma off. */
  private isFutile(guard: number, margin: number): boolean {
    const { balls, setup } = this.model;
    const covering = (COVERING * setup.reach.area) / setup.reach.maxGap ** 2;
    const [spent, budget] = [balls.length - covering, this.rule.settings.maxTouches - covering];
    return spent >= FUTILE_FROM && guard * Math.sqrt(spent / budget) > margin + guard / 3;
  }

  private forMap(): Wish {
    const { model, coverage, rule, goals } = this;
    const { samples } = model.setup.reach;
    const standing = { touches: 0, bound95: this.bound95, largestGap: 0 };
    if (rule.verdict(standing) === 'tolerance') return { kind: 'met' };
    if (SIGMAS_95 * Math.hypot(model.shared, model.field.form.nugget) >= (goals.tolerance ?? Infinity))
      return { kind: 'stuck' };
    const { scope } = coverage;
    const teller = this.tellerOf(samples[scope[bestOf(scope.length, (k) => model.field.variances[scope[k]])]]);
    return teller ? this.goTo(teller.target) : { kind: 'stuck' };
  }

  /** Of the places that hold an alignment, the one whose doubt counts most, with the touch that would tell most of it. */
  private doubtIn(
    { spots }: ProfileBounds,
    { supports }: ReturnType<ProfileBounds['fit']>,
  ): { site: Site; target: Site; told: number } | undefined {
    const ranked = supports
      .map(({ index, weight }) => ({ ...spots[index], weight: Math.abs(weight) }))
      .sort((a, b) => b.weight * b.sigma - a.weight * a.sigma);
    let best: { site: Site; target: Site; told: number; gain: number } | undefined;
    for (const { site, sigma, weight } of ranked) {
      if (best && best.gain >= weight * sigma) break;
      const teller = this.tellerOf(site);
      const gain = teller ? weight * (sigma - Math.sqrt(Math.max(0, sigma ** 2 - teller.told ** 2))) : 0;
      if (teller && gain > (best?.gain ?? 0)) best = { site, ...teller, gain };
    }
    return best;
  }

  /** The target whose touch would tell most of a site, and the standard deviation that it would explain there. */
  private tellerOf(site: Site): { target: Site; told: number } | undefined {
    const { field, setup, balls } = this.model;
    const { samples } = setup.reach;
    const [covariances, noise] = [field.covariancesOf(site), field.noiseOf(balls[balls.length - 1])];
    const told = (k: number): number => Math.abs(covariances[k]) / Math.sqrt(field.variances[k] + noise);
    const best = bestOf(samples.length, (k) => (this.coverage.isSafe[k] ? told(k) : -Infinity));
    if (best < 0) return undefined;
    const seated = this.coverage.seat(site);
    const isItself = squaredApart(seated, site) < (0.01 * setup.reach.pitch) ** 2;
    return { target: isItself ? seated : samples[best], told: told(best) };
  }

  /** The first touch is where the ball lands most surely. The next ones are where the pose leaves the most doubt. */
  private opening(): Wish {
    const { model, coverage } = this;
    const { placing, balls, setup } = model;
    const { samples } = setup.reach;
    const planned = coverage.next();
    const sites = planned.length > 0 ? planned : samples.filter((_, k) => coverage.isSafe[k]);
    const doubt = ({ point, normal }: Site): number => placing.sigmaAlong(point, normal);
    const sign = balls.length === 0 ? -1 : 1;
    const site = sites.at(bestOf(sites.length, (k) => sign * doubt(sites[k])));
    return site ? this.goTo(site) : { kind: 'stuck' };
  }

  /** The next few sites that close the gaps, in the order in which they would be touched. */
  upcoming(count: number): Site[] {
    const [left, route] = [[...this.coverage.next()], [] as Site[]];
    while (route.length < count && left.length > 0)
      route.push(...left.splice(Math.max(0, nearestOf(left, route.at(-1) ?? this.position ?? left[0])), 1));
    return route;
  }

  private nearest(pending: readonly Site[]): Wish {
    const { position = pending[0] } = this;
    return this.goTo(pending[Math.max(0, nearestOf(pending, position))]);
  }

  private goTo(site: Site): Wish {
    return { kind: 'touch', site };
  }

  /** To be called when the probe has been to a site, and the model has the reading. */
  note(site: Site): void {
    const { coverage, model } = this;
    this.position = site;
    coverage.take(site);
    if (model.touches[model.touches.length - 1].state !== 'kept') coverage.bar(site);
  }
}
