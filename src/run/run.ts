import type { DeviceLog, Probe, Scanner } from '../../drivers/device.js';
import type { Part } from '../../sim/part.js';
import { trueError, type TrueError } from '../../sim/true-error.js';
import { VirtualProbe } from '../../sim/virtual-probe.js';
import { sampleEstimate } from '../model/error-bars.js';
import { InputError } from '../input-error.js';
import { parseConfig, scannersOf, type ConfigInput } from '../config/config.js';
import { digitize, type Outcome, type Watching } from '../loop/digitize.js';
import type { RunReport } from '../loop/report.js';
import { RunStore, type Keeping } from '../loop/run-store.js';
import { loadPart } from './load-part.js';
import { loadStart } from './load-start.js';
import { wireProbe, type Workshop } from './wire-devices.js';
import { wireScanners } from './wire-scanners.js';

export interface RunOptions extends Omit<Watching, 'log'>, Keeping {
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

const SILENT: DeviceLog = { info: () => undefined, warn: () => undefined };

/**
 * Digitizes a part. It rejects only if the config or the journal cannot be used.
 * Once a run has started it resolves with whatever was measured,
 * and `report.stopReason` says why it ended.
 */
export async function run(input: ConfigInput, options: RunOptions = {}): Promise<RunResult> {
  const config = parseConfig(input);
  const { log = SILENT, at } = options;
  if (at && options.home) throw new InputError('Homing moves the probe, so give either --at or --home.');
  if (at && ![0, 1, 2].every((axis) => Math.abs(at[axis]) < 1e9))
    throw new InputError('--at must be three numbers, X,Y,Z.');
  let loading: Promise<Part> | undefined;
  const shop: Workshop = { ...options, config, log, part: () => (loading ??= loadPart(config.sim.part, config.units)) };
  const start = await loadStart(config);
  const feeds = options.refit ? [] : await wireScanners(shop);
  const probe = config.probe && !options.refit ? await wireProbe(config.probe, shop) : undefined;

  const store = new RunStore(config, { ...options, resume: options.resume === true || options.refit }, log);
  let outcome: Outcome;
  try {
    if (options.refit && !store.scan && scannersOf(config).length > 0) {
      throw new InputError(
        'The config has a scanner, and the run has saved no scan. To refit without one, take the scanner out.',
      );
    }
    outcome = await digitize(config, { feeds, probe, store, start }, { ...options, log });
  } finally {
    store.close();
  }
  const part = await loading;
  const simulation: SimulationReport | undefined = part && {
    seed: config.sim.seed,
    truth: outcome.estimate && trueError(part, sampleEstimate(outcome.estimate)),
    machineSeconds: probe instanceof VirtualProbe ? probe.seconds : undefined,
  };
  return { ...outcome, report: { ...outcome.report, ...simulation } };
}
