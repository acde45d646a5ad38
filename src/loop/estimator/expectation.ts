import { valueAt } from '../../filter/region.js';
import type { TopView } from '../../model/divided/top-view.js';
import type { Expectation } from '../../motion/reading.js';
import type { Target } from '../../plan/planner.js';

/**
 * What a ball that is sent to a target of a divided part will meet. Where it would not surely land on one face, it comes
 * straight down on the target, and anything between the heights of the faces around is expected.
 * @param slack How far the outlines may be from the true edges.
 */
export function expectationOn(view: TopView, { u, v }: Target, tipRadius: number, slack: number): Expectation {
  const [x, y] = [valueAt(view.region.x, u), valueAt(view.region.y, v)];
  const piece = view.pieceAt(x, y);
  if (piece?.face.isInformed && view.lands(piece, x, y, tipRadius, slack)) {
    return { point: [x, y, piece.heightAt(x, y)], normal: piece.normalAt(x, y), sigma: piece.sigmaAt(x, y) };
  }
  const { lowest, highest, sigma } = view.heightsAt(x, y, tipRadius + slack);
  const isKnown = !piece || piece.face.isInformed;
  // A ball that hangs over a rim rests up to its radius lower.
  const spread = (highest - lowest + tipRadius) / 2 + sigma;
  const nearEdge = !piece || view.causeAt(x, y) === 'miss';
  return { point: [x, y, (lowest + highest) / 2], normal: [0, 0, 1], sigma: isKnown ? spread : Infinity, nearEdge };
}
