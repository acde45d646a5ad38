import { covering, inPasses } from './covering.js';
import { gridShape, serpentine } from './grid.js';
import { following } from './following.js';
import type { Briefing, Planner, Situation, Target } from './planner.js';
import { Lookahead } from './lookahead.js';
import { shortRoute } from './route.js';
import { CHECKS } from './stop-rule.js';

/** A part with no scan is first touched on a grid of about this many nodes. From fewer, the prior can learn it to be too smooth. */
const FIRST_GRID = 16;
/** The places that the gap rule asks for come first only if they leave this share of the budget for the part's features. */
const SPARE_SHARE = 0.1;
/** A batch has this share of the touches made so far, within these limits. */
const [BATCH_SHARE, SMALLEST_BATCH, LARGEST_BATCH] = [0.08, 5, 24];
/** See `Lookahead.pick`. A tolerance is about the worst place, and a plain budget about the whole surface. */
export const [FOR_TOLERANCE, FOR_BUDGET] = [3, 2];

export const batchSize = (touches: number, maxTouches = Infinity): number =>
  Math.min(maxTouches - touches, LARGEST_BATCH, Math.max(SMALLEST_BATCH, Math.ceil(BATCH_SHARE * touches)));

/** A claim needs every gap closed whatever the part is like, so a run with a tolerance starts with that. */
function firstTargets({ aspect, scanned, maxTouches = Infinity, tolerance, maxGap }: Briefing): Target[] {
  if (scanned) return [];
  const needed = tolerance && maxGap ? covering(aspect, maxGap, (1 - SPARE_SHARE) * maxTouches) : undefined;
  if (needed && needed.length > FIRST_GRID) return inPasses(needed, aspect, FIRST_GRID, CHECKS);
  return [...serpentine(...gridShape(Math.min(FIRST_GRID, maxTouches), aspect))];
}

/** Sends the probe where a touch lessens the learned uncertainty most, a few targets at a time and by a short route. */
export function adaptivePlanner(briefing: Briefing): Planner {
  const { aspect, maxTouches = Infinity, tolerance } = briefing;
  const opening = following(firstTargets(briefing).values());
  let batch: Target[] = [];
  let plannedIn = -1;

  function plan(situation: Situation): Target[] {
    const { touches, position } = situation;
    const lookahead = new Lookahead(tolerance === undefined ? { ...situation, varianceInflation: () => 1 } : situation);
    const targets = Array.from({ length: batchSize(touches, maxTouches) }, () =>
      lookahead.pick(tolerance === undefined ? FOR_BUDGET : FOR_TOLERANCE),
    );
    return shortRoute(
      position,
      targets.filter((target) => target !== undefined),
      aspect,
    );
  }

  return {
    upcoming: () => batch,
    fillGap: (situation) => opening.next(situation),
    next(situation) {
      const first = opening.next(situation);
      if (first) return first;
      batch = batch.filter(({ u, v }) => situation.reachable(u, v));
      if (batch.length === 0 || plannedIn !== situation.epoch) [batch, plannedIn] = [plan(situation), situation.epoch];
      return batch.shift();
    },
  };
}
