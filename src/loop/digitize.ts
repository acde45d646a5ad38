import { defer, lastValueFrom, tap } from 'rxjs';
import type { Probe } from '../../drivers/device.js';
import type { Estimate } from '../filter/kalman-filter.js';
import type { SavedTrace } from '../formats/results/trace-json.js';
import { InputError } from '../input-error.js';
import { unsafeDefaults } from '../motion/set-up.js';
import type { Outline } from '../spline/outline.js';
import type { Patch } from '../spline/patch.js';
import { blame } from './blame.js';
import { settingsOf, type Config } from '../config/config.js';
import { Digitization } from './digitization.js';
import { evidenceOf, type Evidence } from './evidence.js';
import { refitFreeForm } from './free-form.js';
import { Declined, type Operator } from './engage.js';
import { loop, type Controls } from './pipeline.js';
import { ProbeStation } from './probe-station.js';
import type { Progress, RunReport, StopReason } from './report.js';
import { RunStore } from './run-store.js';
import type { Feed } from './scan-source.js';
import { ScanStation, type ScanWatching } from './scan-station.js';

export interface Outcome {
  /** Missing if the run ended before its points spread over an area. */
  readonly estimate?: Estimate<Patch>;
  readonly report: RunReport;
  /** The part of the surface that was measured, if that is not the whole. */
  readonly outline?: Outline;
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
  /** The surface that `model.start` names. */
  readonly start?: Patch;
}

export interface Watching extends Controls, Operator, ScanWatching {
  readonly onProgress?: (progress: Progress) => void;
  /** Called after each touch, with a way to look at the evidence that costs nothing until it is used. */
  readonly onEvidence?: (evidence: Evidence) => void;
}

/** Runs the loop to its end. However that comes, the devices are let go and what was measured is returned. */
export async function digitize(config: Config, equipment: Equipment, watching: Watching): Promise<Outcome> {
  const { signal, onProgress, onSurface, onEvidence, log } = watching;
  const { feeds, probe, store = new RunStore(config) } = equipment;
  const run = new Digitization(config, store.readings, equipment.start);
  const scanners = new ScanStation(config, feeds, watching, store);
  const station = probe && config.probe && new ProbeStation(probe, { ...config, probe: config.probe }, watching, store);
  let halting: Promise<void> | undefined;
  const halt = (): void => {
    halting ??= probe?.halt().catch((cause: unknown) => {
      log.warn(`probe: the stop was not confirmed, so check the machine: ${(cause as Error).message}`);
    });
  };
  let stopReason: StopReason;
  let error: Error | undefined;

  let warned = false;
  const warnEarly = (): void => {
    if (run.outOfReach && !warned) log.warn(run.outOfReach);
    warned = run.outOfReach !== undefined;
  };

  warnEarly();
  signal?.addEventListener('abort', halt);
  try {
    if (station) await lastValueFrom(defer(() => station.open()).pipe(blame('probe')));
    const steps$ = loop(run, { scanners, probe: station, store }, watching).pipe(
      tap(warnEarly),
      tap(({ phase, points, dropped, touches, bound95 }) => onProgress?.({ phase, points, dropped, touches, bound95 })),
      tap(({ phase }) => {
        if (phase !== 'probing') return;
        onSurface?.(run.model.estimate);
        onEvidence?.(evidenceOf(run));
      }),
    );
    stopReason = (await lastValueFrom(steps$, { defaultValue: undefined }))?.stop ?? 'interrupted';
  } catch (thrown) {
    halt();
    stopReason = signal?.aborted || thrown instanceof Declined ? 'interrupted' : 'failed';
    if (stopReason === 'failed') error = thrown instanceof Error ? thrown : new Error(String(thrown));
  }
  signal?.removeEventListener('abort', halt);
  await halting;
  await probe?.close().catch(() => undefined);

  const cutShort = stopReason === 'failed' || stopReason === 'interrupted';
  // A run that fails before its scan stage still has the scan that was saved.
  if (cutShort && store.scan && !run.model.hasScans) run.useScans(scanners.intake.state());
  if (cutShort) run.settle();
  const { model } = run;
  let report: RunReport = {
    ...run.report(stopReason),
    points: scanners.intake.points,
    dropped: scanners.dropped,
    rechecks: station?.rechecks ?? 0,
    warnings: station?.warnings ?? unsafeDefaults(config, store.readings.at(0)?.tipRadius),
  };
  if (!model.spansArea && !cutShort) error = noSurface(report);
  if (error) report = { ...report, stopReason: 'failed', error: error.message };
  const { marks, specks, history } = evidenceOf(run);
  const trace = {
    settings: settingsOf(config),
    marks: marks(),
    specks: specks(),
    history,
  };
  const outcome = { report, error, trace, units: config.units, hasNewData: store.hasGrown };
  if (!model.spansArea) return outcome;
  // The verdict on a tolerance was reached on the height field, so a surface that meets it stays.
  const free = report.toleranceMet ? undefined : refitFreeForm(model, config.model.net);
  if (!free) return { ...outcome, estimate: model.estimate, outline: model.mainFace.outline(report.maxGap) };
  const { estimate, outline, figures } = free;
  return { ...outcome, estimate, outline, report: { ...report, ...figures }, trace: { ...trace, specks: free.specks } };
}

function noSurface({ points, rejected, touches, misses }: RunReport): InputError {
  const measured = points - rejected + touches - misses;
  if (measured >= 3) return new InputError('The measured points are collinear, and a surface needs an area.');
  const lost = [
    rejected > 0 && `${rejected} of ${points} scan points lay outside the region`,
    misses > 0 && `${misses} of ${touches} touches found nothing in the region`,
  ].filter(Boolean);
  const cause = lost.length > 0 ? ` ${lost.join(' and ')}: check the region and the units.` : '';
  return new InputError(`Too few points for a surface: ${measured} were measured.${cause}`);
}
