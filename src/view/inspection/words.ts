import type { CloudResult } from '../../inspect/cloud/inspect-cloud.js';
import type { PoseReport } from '../../inspect/pose.js';
import type { ProfileResult, WorstPlace } from '../../inspect/verdict.js';
import { count, figure } from '../figures.js';
import type { Verdict } from '../scene.js';

const MAX_NAMED_FACES = 12;

export const signedFigure = (value: number): string => `${value > 0 ? '+' : ''}${figure(value)}`;

export const coordinates = (values: readonly number[], decimals = 4): string =>
  values.map((value) => Number(value.toFixed(decimals))).join(', ');

/** Rounded down, so that 100% means all of it. */
export const wholePercent = (share: number): string => `${Math.floor(100 * share + 1e-6)}%`;

export const poseText = ({ translation, rotation }: PoseReport, units: string): string =>
  `turned by ${coordinates(rotation)} degrees about x, y, z, and moved by ${coordinates(translation)} ${units}`;

export const placeText = ({ deviation, point, face }: WorstPlace, units: string): string =>
  `${signedFigure(deviation)} ${units} at ${coordinates(point, 3)}, on face ${face}`;

export function faceList(faces: readonly number[]): string {
  const more = faces.length - MAX_NAMED_FACES;
  return faces.slice(0, MAX_NAMED_FACES).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** The verdict as a terminal or a page gives it. */
export function profileVerdict(result: ProfileResult, units: string): Verdict {
  const { verdict, tolerance, profile, bounds, reason = '', coverage } = result;
  const measured = `${figure(profile)} ${units}`;
  const range = `The true profile lies between ${figure(bounds[0])} and ${figure(bounds[1])} ${units}, over the ${wholePercent(coverage.share)} of the area that was measured.`;
  // A run stops at a certain fail, before it has found the bottom of the fault.
  const least = `The true profile is at least ${figure(bounds[0])} ${units}, over the ${wholePercent(coverage.share)} of the area that was measured.`;
  if (tolerance === undefined)
    return { headline: `The profile is ${measured}.`, detail: result.isOpenAbove ? least : range, tone: 'plain' };
  const zone = `the tolerance of ${tolerance} ${units}`;
  if (verdict === 'pass')
    return { headline: `Pass: the profile of ${measured} is within ${zone}.`, detail: range, tone: 'good' };
  if (verdict === 'fail')
    return { headline: `Fail: the profile of ${measured} is beyond ${zone}.`, detail: least, tone: 'bad' };
  return { headline: `Undecided: the profile reads ${measured}, against ${zone}.`, detail: reason, tone: 'caution' };
}

/** How a cloud was used. */
export function cloudFindings(
  { counts, noise, averaged, resolution }: CloudResult,
  units: string,
): Record<string, string> {
  const { used, table, elsewhere, strays, off } = counts;
  const shares = { used, 'on the table': table, 'on other faces': elsewhere, strays, 'off the nominal': off };
  const means = `, averaged over ${count(averaged)} points, or ${figure(resolution)} ${units} across`;
  return {
    points: Object.entries(shares)
      .flatMap(([where, points]) => (points > 0 ? `${count(points)} ${where}` : []))
      .join(', '),
    noise: `${figure(noise)} ${units}${averaged > 1 ? means : ''}`,
  };
}
