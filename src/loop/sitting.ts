import { concatWith, EMPTY, ignoreElements, lastValueFrom, throwError } from 'rxjs';
import { DeviceError, type Probe } from '../../drivers/device.js';
import type { Config } from '../config/config.js';
import { settingsOf } from '../config/settings.js';
import type { Estimate } from '../filter/kalman-filter.js';
import type { SavedTrace } from '../formats/results/trace-json.js';
import { InputError } from '../input-error.js';
import { Nominal, type NominalMesh } from '../inspect/nominal.js';
import type { Inspected } from '../inspect/verdict.js';
import type { FaceResult, LeftOut } from '../model/division.js';
import { estimateFrom } from '../model/estimate-data.js';
import { unsafeDefaults } from '../motion/set-up.js';
import type { Outline } from '../spline/trim/outline.js';
import type { Patch } from '../spline/patch.js';
import type { Command } from './command.js';
import { Declined } from './engage.js';
import type { Assessment } from './estimator/estimator.js';
import type { Start } from './estimator/start.js';
import { EstimatorThread } from './estimator/thread.js';
import { Outlets } from './outlets.js';
import { askPlanner, unreachable, type OwnPlanner } from './own-planner.js';
import { ProbeStation, type ProbeControls } from './probe-station.js';
import { isClaim, type RunReport, type StopReason } from './report.js';
import type { Feed } from './scan-source.js';
import { ScanStation, type ScanControls } from './scan-station.js';
import { RunStore } from './store/run-store.js';
import { streams } from './streams.js';
import { slipMessage } from './watch/slip.js';

export interface Outcome {
  /** Missing if the run ended before its points spread over an area. */
  readonly estimate?: Estimate<Patch>;
  readonly report: RunReport;
  /** The part of the surface that was measured, if that is not the whole. */
  readonly outline?: Outline;
  /** The part's faces, the largest first, and then the table. `estimate` and `outline` are those of the first. */
  readonly faces?: readonly FaceResult[];
  readonly leftOut?: readonly LeftOut[];
  /** For a run with a nominal: that, the verdict and the deviation map. */
  readonly inspected?: Inspected;
  readonly trace: SavedTrace;
  readonly units: Config['units'];
  /** Whether anything was measured, beyond what a resumed run had saved. */
  readonly hasNewData?: boolean;
  /** Why the run failed, if it did. */
  readonly error?: Error;
}

export interface Equipment {
  readonly feeds: readonly Feed[];
  readonly probe?: Probe;
  readonly store?: RunStore;
  readonly start?: Start;
  readonly nominal?: NominalMesh;
  readonly outline?: Outline;
  readonly outlets?: Outlets;
}

export interface Controls extends ProbeControls, ScanControls {
  /** Takes the place of `plan.strategy`. */
  readonly planner?: OwnPlanner;
}

/** One sitting of a run: the loop from connecting to its end. However that comes, the devices are let go and what was measured is returned. */
export async function sit(config: Config, equipment: Equipment, controls: Controls): Promise<Outcome> {
  const estimator = new EstimatorThread();
  try {
    return await new Sitting(config, equipment, controls, estimator).run(equipment);
  } finally {
    await estimator.close();
  }
}

class Sitting {
  private readonly store: RunStore;
  private readonly outlets: Outlets;
  private readonly scanners: ScanStation;
  private readonly probe?: ProbeStation;
  private hasWarned = false;

  constructor(
    private readonly config: Config,
    { feeds, probe, store = new RunStore(config), outlets = new Outlets() }: Equipment,
    private readonly controls: Controls,
    private readonly estimator: EstimatorThread,
  ) {
    [this.store, this.outlets] = [store, outlets];
    this.scanners = new ScanStation(config, feeds, controls, store);
    this.probe =
      probe && config.probe && new ProbeStation(probe, { ...config, probe: config.probe }, controls, store, estimator);
  }

  async run({ start, outline, nominal }: Equipment): Promise<Outcome> {
    const { config, controls, estimator, scanners, probe, outlets, store } = this;
    const { signal, planner } = controls;
    if (nominal && planner) throw new InputError('A run with a nominal plans its own touches, and takes no planner.');
    await Promise.all([
      estimator.start({ config, earlier: store.readings, start, outline, nominal, ownPlanner: planner !== undefined }),
      scanners.prepare(),
    ]);
    this.warn(await estimator.call('outOfReach'));

    const loop$ = streams({
      scan$: scanners.scan(estimator, outlets),
      assess: (evidence) => estimator.call('assess', evidence, outlets.wanted),
      plan: async (assessment) => {
        this.warn(assessment.outOfReach);
        outlets.show(assessment, scanners.counts);
        const command = await this.commandFor(assessment);
        outlets.commands$.next(command);
        return command;
      },
      obey: (command, { terrain, slip, touches }) => {
        if (slip) return probe?.refuse(slip, touches) ?? throwError(() => new DeviceError(slipMessage(slip)));
        return probe?.obey(command, terrain) ?? EMPTY;
      },
    });
    const halt = (): void => probe?.release.halt();
    signal?.addEventListener('abort', halt);
    let ending: { stopReason: StopReason; error?: Error };
    try {
      const last = await lastValueFrom((probe?.open() ?? EMPTY).pipe(ignoreElements(), concatWith(loop$)));
      ending = { stopReason: last.kind === 'stop' ? last.reason : 'interrupted' };
    } catch (thrown) {
      halt();
      const error = thrown instanceof Error ? thrown : new Error(String(thrown));
      ending =
        signal?.aborted || error instanceof Declined ? { stopReason: 'interrupted' } : { stopReason: 'failed', error };
    }
    signal?.removeEventListener('abort', halt);
    await probe?.release.close();
    return this.conclude(ending.stopReason, ending.error, nominal);
  }

  private async commandFor({ next, estimate }: Assessment): Promise<Command> {
    const { signal, planner } = this.controls;
    const stop = (reason: StopReason): Command => ({ kind: 'stop', reason });
    if (signal?.aborted) return stop('interrupted');
    // With no machine, nothing can be measured, and a frame that was left in doubt stays so.
    const isFinal = next.kind === 'stop' && !(isClaim(next.reason) && this.store.frameInDoubt);
    if (!this.probe && !isFinal) return stop('refitted');
    if (next.kind !== 'ask') return next;
    const target = planner && estimate && (await askPlanner(planner, next, estimateFrom(estimate)));
    if (!target) return stop('plan-complete');
    return (await this.estimator.call('aim', target)) ?? Promise.reject(unreachable(target));
  }

  private warn(outOfReach?: string): void {
    if (outOfReach && !this.hasWarned) this.controls.log.warn(outOfReach);
    this.hasWarned ||= outOfReach !== undefined;
  }

  private async conclude(stopReason: StopReason, failure?: Error, nominal?: NominalMesh): Promise<Outcome> {
    const { config, scanners, probe, store } = this;
    const {
      leftOut,
      map,
      warnings = [],
      ...found
    } = await this.estimator.call('conclude', stopReason, scanners.handOver());
    const faces = found.faces?.map((face) => ({ ...face, estimate: estimateFrom(face.estimate) }));
    const { estimate, outline } = faces?.[0] ?? {};
    const report: RunReport = {
      ...found.report,
      ...scanners.tally,
      rechecks: probe?.rechecks ?? 0,
      warnings: [...(probe?.warnings ?? unsafeDefaults(config, store.readings.at(0)?.tipRadius)), ...warnings],
    };
    for (const warning of warnings) this.controls.log.warn(`scanner: ${warning}`);
    const error = failure ?? (estimate || stopReason === 'interrupted' ? undefined : noSurface(report, nominal));
    const { inspection: result } = report;
    return {
      report: error ? { ...report, stopReason: 'failed', error: error.message } : report,
      ...{ error, outline, estimate, faces, leftOut },
      inspected: nominal && result && map && { nominal: new Nominal(nominal), result, map },
      trace: { settings: settingsOf(config), ...found.trace },
      units: config.units,
      hasNewData: store.hasGrown,
    };
  }
}

function noSurface({ points, rejected, touches, misses }: RunReport, nominal?: NominalMesh): InputError {
  if (nominal && touches > 0) {
    return new InputError(
      `Too few of the ${touches} touches lay on the nominal to find the part. Check nominal.placement, the work zero and the units.`,
    );
  }
  const measured = points - rejected + touches - misses;
  if (measured >= 3) return new InputError('The measured points are collinear, and a surface needs an area.');
  const lost = [
    rejected > 0 && `${rejected} of ${points} scan points lay outside the region`,
    misses > 0 && `${misses} of ${touches} touches found nothing in the region`,
  ].filter(Boolean);
  const cause = lost.length > 0 ? ` ${lost.join(' and ')}: check the region and the units.` : '';
  return new InputError(`Too few points for a surface: ${measured} were measured.${cause}`);
}
