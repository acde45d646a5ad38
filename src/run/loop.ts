import { setImmediate } from 'node:timers/promises';
import { Observable, share } from 'rxjs';
import type { DeviceLog, Probe, Scanner } from '../../drivers/device.js';
import type { Part } from '../../sim/part.js';
import { trueErrorInTurns, type TrueError } from '../../sim/true-error.js';
import { VirtualProbe } from '../../sim/virtual-probe.js';
import { parseConfig, scannersOf, type ConfigInput } from '../config/config.js';
import type { Estimate } from '../filter/kalman-filter.js';
import { samplePart } from '../formats/results/face-samples.js';
import { InputError } from '../input-error.js';
import type { Command } from '../loop/command.js';
import { Outlets, type LiveEvidence } from '../loop/outlets.js';
import type { Progress, RunReport } from '../loop/report.js';
import { sit, type Controls, type Outcome } from '../loop/sitting.js';
import { RunStore, type Keeping } from '../loop/store/run-store.js';
import { loadNominal } from './load-nominal.js';
import { loadOutline } from './load-outline.js';
import { loadSimPart, withNominalAsPart } from './load-part.js';
import { withRegion, type ProgramConfigInput } from './load-region.js';
import { loadStart } from './load-start.js';
import { checkAhead, withNominalRegion } from './nominal-region.js';
import { wireProbe, type Workshop } from './wire-devices.js';
import { wireScanners } from './wire-scanners.js';

export interface LoopOptions extends Omit<Controls, 'log'>, Keeping {
  /** For `scanner.driver: custom`: one for each such block, in their order. */
  readonly scanner?: Scanner | readonly Scanner[];
  /** For `probe.driver: custom`. */
  readonly probe?: Probe;
  readonly log?: DeviceLog;
  /** Makes the surface again from the journal and the checkpoint, under this config, and uses no device. */
  readonly refit?: boolean;
}

export interface SimulationReport {
  readonly seed?: number;
  /** The error against the virtual part. */
  readonly truth?: TrueError;
  /** How long the virtual machine's moves would take. */
  readonly machineSeconds?: number;
}

export interface RunResult extends Outcome {
  readonly report: RunReport & SimulationReport;
}

/** One run, as streams. All but `result$` only watch it: they start nothing, never fail, and complete when it ends. */
export interface Loop {
  /** A quick surface several times a second in a scan, and the model's own after the scan and after each touch. */
  readonly estimate$: Observable<Estimate>;
  /** Each command, before it is carried out. */
  readonly commands$: Observable<Command>;
  readonly progress$: Observable<Progress>;
  /** The measured points and the planned ones, after each touch. */
  readonly evidence$: Observable<LiveEvidence>;
  /**
   * The first subscriber starts the run, and the last to leave stops the machine. It emits once, with whatever was
   * measured, and `report.stopReason` says why the run ended. It fails only if the run cannot start.
   */
  readonly result$: Observable<RunResult>;
}

export const SILENT: DeviceLog = { info: () => undefined, warn: () => undefined };

/** Throws if what the operator says of the probe's position makes no sense. */
export function checkPosition({ at, home }: Pick<Controls, 'at' | 'home'>): void {
  if (at && home) throw new InputError('Homing moves the probe, so give either --at or --home.');
  if (at && ![0, 1, 2].every((axis) => Math.abs(at[axis]) < 1e9))
    throw new InputError('--at must be three numbers, X,Y,Z.');
}

/** Throws if the config is wrong. Nothing connects or moves until `result$` is subscribed to. */
export function loop(input: ConfigInput | ProgramConfigInput, options: LoopOptions = {}): Loop {
  const stated = withNominalAsPart(withRegion(input));
  checkAhead(stated);
  const { signal } = options;
  checkPosition(options);

  const outlets = new Outlets();
  let running: Promise<RunResult> | undefined;
  const result$ = new Observable<RunResult>((subscriber) => {
    const left = new AbortController();
    const stop = signal ? AbortSignal.any([signal, left.signal]) : left.signal;
    running ??= wireAndRun(stated, { ...options, signal: stop }, outlets).finally(() => outlets.complete());
    running.then(
      (result) => {
        subscriber.next(result);
        subscriber.complete();
      },
      (error: unknown) => subscriber.error(error),
    );
    return () => left.abort();
  }).pipe(share());
  const { estimate$, commands$, progress$, evidence$ } = outlets;
  return {
    estimate$: estimate$.asObservable(),
    commands$: commands$.asObservable(),
    progress$: progress$.asObservable(),
    evidence$: evidence$.asObservable(),
    result$,
  };
}

async function wireAndRun(stated: ConfigInput, options: LoopOptions, outlets: Outlets): Promise<RunResult> {
  const { log = SILENT, refit, resume } = options;
  const config = parseConfig(await withNominalRegion(stated));
  const nominal = await loadNominal(config);
  let loading: Promise<Part> | undefined;
  const shop: Workshop = { ...options, config, log, part: () => (loading ??= loadSimPart(config, nominal, log)) };
  const outline = loadOutline(config);
  const start = await loadStart(config, log);
  const feeds = refit ? [] : await wireScanners(shop);
  const probe = config.probe && !refit ? await wireProbe(config.probe, shop) : undefined;

  const store = new RunStore(config, { ...options, resume: resume === true || refit }, log);
  let outcome: Outcome;
  try {
    if (refit && !store.scan && scannersOf(config).length > 0) {
      throw new InputError(
        'The config has a scanner, and the run has saved no scan. To refit without one, take the scanner out.',
      );
    }
    outcome = await sit(config, { feeds, probe, store, start, outline, nominal, outlets }, { ...options, log });
  } finally {
    store.close();
  }
  if (outline) outcome = { ...outcome, trace: { ...outcome.trace, givenOutline: outline } };
  const part = await loading;
  if (!part) return outcome;
  const samples = samplePart(await setImmediate(outcome));
  const simulation: SimulationReport = {
    seed: config.sim.seed,
    truth: samples && (await trueErrorInTurns(part, samples)),
    machineSeconds: probe instanceof VirtualProbe ? probe.seconds : undefined,
  };
  return { ...outcome, report: { ...outcome.report, ...simulation } };
}
