import type { Vec3 } from '../linalg/vector.js';
import type { Place } from '../filter/chart.js';
import { GATES } from '../filter/tuning.js';
import type { PredictionError, TouchEvidence } from './touch-evidence.js';

/** Decides which touches belong in the model: a chip does not repeat, and a real bump does. */
export class TouchGate {
  readonly touches: TouchEvidence[] = [];
  private readonly misses: { centre: Vec3; reach: number }[] = [];

  get inModel(): TouchEvidence[] {
    return this.touches.filter((touch) => touch.inModel);
  }

  get doubted(): TouchEvidence[] {
    return this.touches.filter(({ state }) => state === 'doubted');
  }

  get rejected(): number {
    return this.touches.length - this.inModel.length;
  }

  /** Where a touch has to be made again, starting with those that are held back. */
  get repeatWanted(): Place | undefined {
    return (this.doubted.at(0) ?? this.touches.find(({ state }) => state === 'suspect'))?.ball.target;
  }

  /** Whether the model has had no touch with this one's target, or is holding it back. */
  isFresh({ ball: { target } }: TouchEvidence): boolean {
    const twins = this.touches.filter((other) => other.wasAimedAt(target));
    return twins.length === 0 || twins.some(({ state }) => state === 'doubted');
  }

  /**
   * Takes a touch in. Returns whether that changed the verdict on an earlier one.
   * @param surprise How far it lies from its prediction, in sigmas. Without it, the touch keeps the verdict that it has.
   */
  add(touch: TouchEvidence, surprise?: number): boolean {
    const twins = this.touches.filter(
      (other) => other.state !== 'rim' && other.state !== 'outside' && other.wasAimedAt(touch.ball.target),
    );
    const before = twins.map((twin) => twin.inModel);
    this.touches.push(touch);
    if (surprise === undefined || touch.state === 'outside') return false;
    if (this.misses.some((miss) => isBeside(touch, miss))) touch.state = 'rim';
    else if (twins.length > 0) judgeRepeat(touch, twins, Math.abs(surprise) <= GATES.touchSigmas);
    else if (Math.abs(surprise) > GATES.touchSigmas && touch.ball.target) touch.state = 'doubted';
    return twins.some((twin, k) => twin.inModel !== before[k]);
  }

  /** @param errors For each of the touches, how the others predict it. */
  suspectWorst(touches: readonly TouchEvidence[], errors: readonly PredictionError[]): void {
    const sigmas = errors.map(({ error, variance, noise }, k) =>
      touches[k].confirmed || !touches[k].ball.target
        ? 0
        : Math.abs(error) / Math.sqrt(GATES.suspectVarianceShare * variance + noise),
    );
    const worst = sigmas.reduce((a, b) => Math.max(a, b), 0);
    if (worst > GATES.suspectSigmas) touches[sigmas.indexOf(worst)].state = 'suspect';
  }

  /** Rejects the touches whose repeat has landed on something else. Returns whether there were any. */
  dismiss(target?: Place): boolean {
    const open = this.touches.filter(
      (touch) => !touch.confirmed && touch.state !== 'rejected' && touch.wasAimedAt(target),
    );
    for (const touch of open) touch.state = 'rejected';
    return open.length > 0;
  }

  /** Returns whether that took a touch out of the model. */
  addMiss(centre: Vec3, reach: number, target?: Place): boolean {
    const miss = { centre, reach };
    const before = this.inModel.length;
    this.misses.push(miss);
    for (const touch of this.touches) {
      if (touch.state === 'outside') continue;
      if (isBeside(touch, miss)) touch.state = 'rim';
      else if (!touch.confirmed && touch.wasAimedAt(target)) touch.state = 'rejected';
    }
    return this.inModel.length < before;
  }
}

function isBeside(touch: TouchEvidence, { centre, reach }: { centre: Vec3; reach: number }): boolean {
  return touch.ball.tipRadius > 0 && touch.distanceAcrossTo(centre) < reach;
}

function judgeRepeat(touch: TouchEvidence, twins: readonly TouchEvidence[], expected: boolean): void {
  const open = twins.filter(({ confirmed }) => !confirmed);
  const agreeing = twins.filter((twin) => touch.agreesWith(twin));
  const settle = (winners: readonly TouchEvidence[], confirmed = true): void => {
    for (const one of [touch, ...open]) one.state = 'rejected';
    for (const one of winners) [one.state, one.confirmed] = ['kept', confirmed];
  };
  if (agreeing.length > 0) return settle([touch, ...agreeing]);
  // A prediction only counts as a witness if the disputed touch had no part in it. It may be a vague one, so
  // the touch that it vouches for can still be suspected later.
  if (expected && open.every((twin) => !twin.inModel)) return settle([touch], false);
  if (open.length >= 3) return settle([[touch, ...open].sort((a, b) => a.offset - b.offset)[1]]);
  for (const one of [touch, ...open]) one.state = 'doubted';
}
