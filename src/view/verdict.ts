import type { FitReport } from '../fit/fit-surface.js';
import type { FaceListing } from '../formats/results/face-listing.js';
import type { RunReport, StopReason } from '../loop/report.js';
import { CHECKS } from '../plan/stop-rule.js';
import { claimedShare, scopeOf, shareText, wholeOf } from './claim-scope.js';
import { count, figure, percent } from './figures.js';
import { profileVerdict } from './inspection/words.js';
import type { Verdict } from './scene.js';

export type Report = (RunReport | FitReport) & FaceListing;
export type Rows = [label: string, value: string][];

export const ENDINGS: Record<StopReason, string> = {
  tolerance: 'The tolerance is met.',
  verdict: 'The verdict is certain.',
  'max-touches': 'The touch budget is used up.',
  'out-of-reach': 'The run gave up early.',
  'plan-complete': 'The plan is complete.',
  'scan-complete': 'The scan is complete.',
  refitted: 'The surface was made again from the saved run.',
  interrupted: 'Interrupted. These are the results so far.',
  failed: 'The run failed. These are the results so far.',
};

/** Why a tolerance is not met although the bound is within it. Undefined in any other case. */
export function whyUnclaimed(report: RunReport & FaceListing, units: string): string | undefined {
  const { toleranceMet, tolerance = 0, bound95, largestGap, maxGap, strategy, stopReason, faces = [] } = report;
  if (toleranceMet !== false || bound95 > tolerance) return undefined;
  const within = 'The bound is within the tolerance, but';
  if (largestGap > maxGap)
    return (
      `${within} a gap of ${figure(largestGap)} ${units} holds no measured point, and may hide a feature. ` +
      `Measure there, or raise stop.maxGap from ${figure(maxGap)}.`
    );
  if (strategy === undefined || stopReason === 'failed') return `${within} the run did not come to its end.`;
  const edges = faces.length > 1 ? ', once every edge has been found' : '';
  return `${within} it is believed only after it has predicted ${CHECKS} fresh touches in a row${edges}. That takes more touches.`;
}

export function verdictOf(report: Report, units: string): Verdict {
  const bound = `With a chance of 95%, the surface is within ${figure(report.bound95)} ${units} of the part, all over ${scopeOf(report) ?? 'what was measured'}.`;
  if (report.stopReason === 'fitted') {
    const headline = `Fitted ${count(report.points)} points to ${figure(report.rms)} ${units} RMS.`;
    return {
      headline,
      detail: [...report.warnings, bound].join(' '),
      tone: report.warnings.length > 0 ? 'caution' : 'plain',
    };
  }
  const { stopReason, toleranceMet, tolerance, error, outOfReach, warnings = [] } = report;
  if (report.inspection && !error && (report.inspection.tolerance !== undefined || toleranceMet === undefined))
    return profileVerdict(report.inspection, units);
  if (toleranceMet) {
    const tone = warnings.length > 0 ? 'caution' : 'good';
    return {
      headline: `The tolerance of ${tolerance ?? ''} ${units} is met.`,
      detail: [bound, ...[report.budget?.assumption ?? []].flat(), ...warnings].join(' '),
      tone,
    };
  }
  const unmet = toleranceMet === false ? `The tolerance of ${tolerance ?? ''} ${units} is not met.` : undefined;
  const gap =
    report.largestGap > report.maxGap
      ? `A gap of ${figure(report.largestGap)} ${units} holds no measured point, and may hide a feature.`
      : undefined;
  const [headline, ...more] = [
    unmet,
    ENDINGS[stopReason],
    error,
    outOfReach,
    bound,
    whyUnclaimed(report, units) ?? gap,
    ...warnings,
  ].filter((sentence) => sentence !== undefined);
  return {
    headline,
    detail: more.join(' '),
    tone: error ? 'bad' : unmet || stopReason === 'interrupted' || warnings.length > 0 ? 'caution' : 'plain',
  };
}

export const shown = (rows: Record<string, string | false | undefined>): Rows =>
  Object.entries(rows).filter((row): row is [string, string] => Boolean(row[1]));

export function figuresOf(report: Report, units: string): Rows {
  const length = (value: number): string => `${figure(value)} ${units}`;
  const run = report.stopReason === 'fitted' ? undefined : report;
  const [share, faces] = [claimedShare(report), (report.faces ?? []).filter(({ role }) => role !== 'table').length];
  const edgeTouches = run?.edgeTouches ?? 0;
  return shown({
    Faces: faces > 1 && count(faces),
    [`Left out of ${wholeOf(report)}`]: share !== undefined && share < 1 && shareText(1 - share),
    Touches: report.touches > 0 && count(report.touches),
    Misses: run && run.misses > 0 && count(run.misses),
    Points: report.points > 0 && count(report.points),
    'Touches at edges': edgeTouches > 0 && count(edgeTouches),
    [(report.faces?.length ?? 0) > 1 && report.points > 0 ? 'On edges, or rejected' : 'Rejected']: count(
      report.rejected - edgeTouches - (run?.cropped ?? 0),
    ),
    'Outside the region': run?.cropped ? count(run.cropped) : undefined,
    'Rays with no return': run?.noReturns ? count(run.noReturns) : undefined,
    'Drift taken out': run?.drift && (run.drift.largest > 0 ? length(run.drift.largest) : 'none seen'),
    Dropped: run && run.points > 0 && count(run.dropped),
    'RMS residual': length(report.rms),
    Noise: report.stopReason === 'fitted' && length(report.sigma),
    'Shape finer than the net': report.misfit > 0 && `${length(report.misfit)} RMS`,
    'Largest gap': run && length(run.largestGap),
    'Off the part': run && run.offPart >= 0.005 && percent(run.offPart),
    'Kept out': run && run.keptOut > 0 && percent(run.keptOut),
    'Control points': faces <= 1 && report.net.join(' x '),
  });
}
