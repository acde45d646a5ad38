import { once } from 'node:events';
import { Option, type Command } from 'commander';
import { DeviceError } from '../../../drivers/device.js';
import { claimFolder, dropRunsSetAside, holdsResults } from '../../formats/results/result-folder.js';
import { OutputError } from '../../formats/write-whole.js';
import { parseConfig, type Config, type ConfigInput } from '../../config/config.js';
import { Obstructed } from '../../motion/obstruction.js';
import { count } from '../../view/figures.js';
import { nominalEdges } from '../../view/inspection/nominal-edges.js';
import { LiveStage, type Levers } from '../../view/live/live-stage.js';
import { SavedStage } from '../../view/live/saved-stage.js';
import { example, EXIT, port, seed } from '../arguments.js';
import { dryRun } from './dry-run.js';
import { interruptible } from '../interrupts.js';
import { loadConfig } from '../../run/load-config.js';
import { loadCoarseNominal, withNominalRegion } from '../../run/nominal-region.js';
import { withMachineFlags } from './machine-flags.js';
import { operate, type RunFlags } from './operate.js';
import type { RunResult } from '../../run/loop.js';
import { printSummary } from './run-summary.js';
import { saveResult } from '../../run/save-result.js';
import { showPage, withPageFlags, type PageFlags } from '../show-page.js';
import type { Terminal } from '../terminal.js';

interface Flags extends RunFlags, PageFlags {
  readonly seed?: number;
  readonly force?: boolean;
  readonly dryRun?: boolean;
  readonly view?: true | number;
}

export function runCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('run')
    .description('digitize a part with a scanner, a probe or both')
    .argument('<config>', 'a YAML or JSON config')
    .requiredOption('--out <dir>', 'the folder for the results')
    .option('--force', 'replace the run that is in the folder')
    .option('--resume', 'go on with the run that is in the folder')
    .option('--refit', "make the surface again from what the folder's run saved, and connect to nothing")
    .option('--record', 'keep the raw scan points too, in scan-1.ply and so on')
    .addOption(
      new Option('--dry-run', 'show the moves on a virtual machine, and connect to nothing').conflicts([
        'resume',
        'refit',
        'view',
      ]),
    )
    .option('--seed <n>', 'the seed of simulated devices', seed)
    .option('--pace', 'slow simulated devices down so that they can be watched')
    .option('--view [port]', 'serve a live page, and print its URL', port);
  withMachineFlags(withPageFlags(command))
    .addHelpText(
      'after',
      example('surfloop init demo', 'surfloop run surfloop.yaml --out out/demo --view --pace --open'),
    )
    .action((path: string, flags: Flags) =>
      interruptible(async (signal) => {
        const config = await withNominalRegion(loadConfig(path));
        if (flags.seed !== undefined) config.sim = { ...config.sim, seed: flags.seed };
        if (!flags.dryRun) await runAndShow(config, flags, terminal, signal);
        else if (!(await dryRun(config, flags.out, terminal, signal))) process.exitCode = EXIT.interrupted;
      }),
    );
}

async function runAndShow(config: ConfigInput, flags: Flags, terminal: Terminal, signal: AbortSignal): Promise<void> {
  const { out, view } = flags;
  claimFolder(out, [flags.force, flags.resume, flags.refit].includes(true));
  const levers = { stop: new AbortController(), endScan: new AbortController() };
  signal.addEventListener('abort', () => levers.stop.abort());
  const stage = view !== undefined || flags.open ? await liveStage(out, parseConfig(config), levers) : undefined;
  const server = stage && (await showPage(stage, view === true ? undefined : view, flags, terminal));
  try {
    const result = await operate(config, flags, terminal, levers, stage);
    const saved = save(result, out, terminal);
    stage?.finish(
      saved
        ? new SavedStage(out)
        : { headline: 'The run ended with no new surface.', detail: result.error?.message ?? '', tone: 'bad' },
    );
    conclude(result, terminal);
    if (!server || !process.stdin.isTTY || signal.aborted) return;
    terminal.log.info('The page stays up until Ctrl-C.');
    await once(signal, 'abort');
  } finally {
    await server?.close();
  }
}

async function liveStage(out: string, config: Config, levers: Levers): Promise<LiveStage> {
  const nominal = config.probe && (await loadCoarseNominal(config));
  return new LiveStage(out, config, levers, nominal && nominalEdges(nominal));
}

/** Returns whether it wrote anything. */
function save(result: RunResult, out: string, terminal: Terminal): boolean {
  const endedWell = !['failed', 'interrupted'].includes(result.report.stopReason);
  if (!result.estimate) return false;
  if (!endedWell && !result.hasNewData && holdsResults(out)) {
    terminal.log.info(`Nothing new was measured, so the results in ${out} stay as they were.`);
    return false;
  }
  try {
    saveResult(out, result, { force: true });
    if (endedWell) dropRunsSetAside(out);
    printSummary(terminal, { ...result, estimate: result.estimate }, out);
  } catch (unsaved) {
    // A full disk fails twice, and the first failure is the one to tell.
    if (!result.error) throw unsaved;
    terminal.log.warn((unsaved as Error).message);
    conclude(result, terminal);
  }
  return true;
}

const isUnpassed = ({ inspection }: RunResult['report']): boolean =>
  inspection?.tolerance !== undefined && inspection.verdict !== 'pass';

/** Throws the run's error, or sets its exit code. */
function conclude({ estimate, report, error }: RunResult, terminal: Terminal): void {
  const done = report.touches > 0 ? `${count(report.touches)} touches` : `${count(report.points)} points`;
  const goOn = error?.cause instanceof Obstructed ? 'Once the config is changed, go on' : 'Go on';
  const advice = `The run stopped after ${done}. ${goOn} with --resume.`;
  const resumable = report.touches + report.points > 0;
  if (resumable && (error instanceof DeviceError || error instanceof OutputError)) error.message += ` ${advice}`;
  if (error) throw error;
  if (report.stopReason === 'interrupted') {
    if (resumable) terminal.log.info(advice);
    else if (!estimate) terminal.log.warn('Interrupted before there was a surface to write.');
    process.exitCode = EXIT.interrupted;
  } else if (report.toleranceMet === false || isUnpassed(report)) process.exitCode = EXIT.toleranceNotMet;
}
