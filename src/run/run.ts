import type { DeviceLog, Probe, Scanner } from '../../drivers/device.js';
import type { Part } from '../../sim/part.js';
import { trueError, type TrueError } from '../../sim/true-error.js';
import { VirtualProbe } from '../../sim/virtual-probe.js';
import { sampleEstimate } from '../model/error-bars.js';
import { InputError } from '../input-error.js';
import { parseConfig, type Config, type ConfigInput } from '../config/config.js';
import { digitize, type Outcome, type Watching } from '../loop/digitize.js';
import { Journal } from '../loop/journal.js';
import type { RunReport } from '../loop/report.js';
import { loadPart } from './load-part.js';
import { loadStart } from './load-start.js';
import { wireProbe, type Workshop } from './wire-devices.js';
import { wireScanners } from './wire-scanners.js';

export interface RunOptions extends Omit<Watching, 'log'> {
  /** For `scanner.driver: custom`: one for each such block, in their order. */
  readonly scanner?: Scanner | readonly Scanner[];
  /** For `probe.driver: custom`. */
  readonly probe?: Probe;
  readonly log?: DeviceLog;
  /** The file that each reading is synced to. One that exists is replaced, unless `resume` is set. */
  readonly journal?: string;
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
  const { log = SILENT } = options;
  let loading: Promise<Part> | undefined;
  const shop: Workshop = { ...options, config, log, part: () => (loading ??= loadPart(config.sim.part, config.units)) };
  const start = await loadStart(config);
  const feeds = options.refit ? [] : await wireScanners(shop);
  const probe = config.probe && !options.refit ? await wireProbe(config.probe, shop) : undefined;

  const watching = { ...options, log, resume: options.resume === true || options.refit };
  const journal = openJournal(config, watching, log);
  const outcome = await digitize(config, { feeds, probe, journal, start }, watching).finally(() => journal?.close());
  const part = await loading;
  const simulation: SimulationReport | undefined = part && {
    seed: config.sim.seed,
    truth: outcome.estimate && trueError(part, sampleEstimate(outcome.estimate)),
    machineSeconds: probe instanceof VirtualProbe ? probe.seconds : undefined,
  };
  return { ...outcome, report: { ...outcome.report, ...simulation } };
}

function openJournal(config: Config, { journal, checkpoint, resume }: RunOptions, log: DeviceLog): Journal | undefined {
  if (journal !== undefined) return resume ? Journal.resume(journal, config, log) : Journal.create(journal, config);
  if (resume && (config.probe || checkpoint === undefined))
    throw new InputError('To resume a run, give the path of its journal.');
  return undefined;
}
