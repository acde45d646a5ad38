import type { Config } from '../../config/config.js';
import { KEPT_SHOWN, thinned, type Mark, type ThinnedScan } from '../../evidence/trace.js';
import { applyPose, poseOf } from '../../inspect/pose.js';
import { probedResult } from '../../inspect/probing/probed-result.js';
import type { Inspected } from '../../inspect/verdict.js';
import { along, pointAt } from '../../linalg/vector.js';
import type { ModelReport } from '../estimator/digitization.js';
import type { Conclusion } from '../estimator/estimator.js';
import { probeBudget } from '../estimator/budget.js';
import { marksOf } from '../estimator/marks.js';
import { isClaim, type StopReason } from '../report.js';
import { builtFaces } from './as-built.js';
import type { InspectionRun } from './inspection-run.js';

export type Finding = Omit<Inspected, 'nominal'>;

/** A map's places in the machine's frame, each with its deviation. */
export function specksOf({ result, map }: Finding): ThinnedScan {
  const pose = poseOf((result.leastSquares ?? result).pose);
  const shown = [...thinned(map.deviations.length, KEPT_SHOWN)];
  const kept = shown.flatMap((k) => [...applyPose(pose, pointAt(map.points, k)), map.deviations[k]]);
  return { kept, rejected: [] };
}

export function marksIn({ model, readings }: InspectionRun, finding?: Finding): Mark[] {
  const { points, deviations } = finding?.map.measured ?? {};
  const marks = model.touches.flatMap(({ ball, state }, k): Mark[] => {
    const point = points ? pointAt(points, k) : along(ball.centre, [0, 0, -1], ball.tipRadius);
    const shown = state === 'kept' || state === 'held' ? state : 'rejected';
    return ball.isMiss ? [] : [{ state: shown, point, distance: (deviations?.[k] ?? 0) || 0 }];
  });
  return marksOf(readings, marks);
}

const GAVE_UP = 'The touches that are left in the budget could not make the uncertainty small enough.';

/** Only a run that has come to its own end gives a verdict, since only that one knows that the part has not moved. */
export function confirmed(finding: Finding, stopReason: StopReason): Finding {
  if (finding.result.verdict === 'undecided' || !['failed', 'interrupted'].includes(stopReason)) return finding;
  const reason = 'The run was cut short, so its verdict is not confirmed.';
  return { ...finding, result: { ...finding.result, verdict: 'undecided', reason } };
}

export function concludeInspection(run: InspectionRun, config: Config, stopReason: StopReason): Conclusion {
  const { model, coverage, chooser, watch, readings, history } = run;
  const { stop } = config;
  model.settle();
  coverage.update();
  const probed = probedResult(run, stop.profile);
  const finding = probed && confirmed(probed, watch.isAlarmed || stopReason === 'refitted' ? 'failed' : stopReason);
  const isBarred = stopReason === 'verdict' && finding?.result.verdict === 'undecided';
  const { bound95 } = chooser;
  const { scope } = coverage;
  const faces = model.isInformed ? builtFaces(model, scope, bound95) : [];
  const { field, touches, setup, shared } = model;
  const noises = field.observations.map(({ deviation }, k) => deviation - field.smoothed(k));
  const count = (...states: string[]): number =>
    touches.filter(({ ball, state }) => !ball.isMiss && states.includes(state)).length;
  const rejectedTouches = count('chip', 'off', 'unsure', 'held');
  const isMet = isClaim(stopReason) && bound95 <= (stop.tolerance ?? Infinity);
  const { knotsU = [], knotsV = [] } = faces.at(0)?.estimate ?? {};
  const report: ModelReport = {
    stopReason: isBarred ? 'plan-complete' : stopReason,
    ...{ strategy: 'adaptive', touches: readings.length, bound95, scanners: [], offPart: 0, keptOut: 0 },
    misses: readings.filter(({ kind }) => kind === 'miss').length,
    ...{ rejected: rejectedTouches, rejectedTouches, edgeTouches: count('off') },
    net: [Math.max(0, knotsU.length - 4), Math.max(0, knotsV.length - 4)],
    rms: Math.hypot(...noises) / Math.sqrt(noises.length || 1),
    maxSigma: Math.sqrt(
      scope.reduce((most, k) => Math.max(most, field.variances[k]), 0) + shared ** 2 + field.form.nugget ** 2,
    ),
    tolerance: stop.tolerance,
    toleranceMet: stop.tolerance === undefined ? undefined : isMet,
    outOfReach: stopReason === 'out-of-reach' && !chooser.isLost ? GAVE_UP : undefined,
    ...{ largestGap: coverage.largestGap, maxGap: setup.reach.maxGap, misfit: field.form.nugget },
    ...{ ...watch.report(), slip: watch.slip, inspection: finding?.result },
  };
  const trace = {
    marks: marksIn(run, finding),
    specks: finding ? specksOf(finding) : { kept: [], rejected: [] },
    history,
  };
  const budget = probeBudget(config, report);
  return { report: { ...report, budget }, trace, faces: faces.length > 0 ? faces : undefined, map: finding?.map };
}
