import { join } from 'node:path';
import { Option, type Command } from 'commander';
import { DeviceError } from '../../drivers/device.js';
import { claimFolder, JOURNAL_FILE, saveResult } from '../formats/result-folder.js';
import { OutputError } from '../formats/write-whole.js';
import type { ConfigInput } from '../loop/config.js';
import { example, EXIT, seed } from './arguments.js';
import { askOperator } from './ask-operator.js';
import { dryRun } from './dry-run.js';
import { interruptible } from './interrupts.js';
import { loadConfig } from './load-config.js';
import { run, type RunResult } from './run-config.js';
import { printSummary, progressLine } from './run-summary.js';
import { count, type Terminal } from './terminal.js';

interface RunFlags {
  readonly out: string;
  readonly seed?: number;
  readonly force?: boolean;
  readonly resume?: boolean;
  readonly dryRun?: boolean;
  readonly yes?: boolean;
  readonly unlock?: boolean;
  readonly home?: boolean;
}

export function runCommand(program: Command, terminal: Terminal): void {
  program
    .command('run')
    .description('digitize a part with a scanner, a probe or both')
    .argument('<config>', 'a YAML or JSON config')
    .requiredOption('--out <dir>', 'the folder for the results')
    .option('--force', 'replace the run that is in the folder')
    .option('--resume', 'go on with the run that is in the folder')
    .addOption(
      new Option('--dry-run', 'show the moves on a virtual machine, and connect to nothing').conflicts('resume'),
    )
    .option('--seed <n>', 'the seed of simulated devices', seed)
    .option('--yes', 'do not ask before a real machine first moves')
    .option('--unlock', 'clear an alarm or a hold that the machine has from before')
    .option('--home', 'home the machine first')
    .addHelpText('after', example('surfloop run config/demo.yaml --out out/demo'))
    .action((path: string, flags: RunFlags) =>
      interruptible(async (signal) => {
        const config = loadConfig(path);
        if (flags.seed !== undefined) config.sim = { ...config.sim, seed: flags.seed };
        if (!flags.dryRun)
          return conclude(await digitizePart(config, flags, terminal, signal), config, flags, terminal);
        if (!(await dryRun(config, flags.out, terminal, signal))) process.exitCode = EXIT.interrupted;
      }),
    );
}

async function digitizePart(
  config: ConfigInput,
  flags: RunFlags,
  terminal: Terminal,
  signal: AbortSignal,
): Promise<RunResult> {
  const { out, force = false, resume = false, unlock, home } = flags;
  const { units = 'mm' } = config;
  claimFolder(out, force || resume);

  const endScan = new AbortController();
  const onEnter = (): void => endScan.abort();
  const listening = process.stdin.isTTY && config.scanner !== undefined && 'port' in config.scanner;
  if (listening) {
    terminal.log.info('Press Enter to end the scan.');
    process.stdin.once('data', onEnter);
  }
  const asks = !flags.yes && config.probe !== undefined && 'port' in config.probe;
  return run(config, {
    signal,
    endScan: endScan.signal,
    log: terminal.log,
    journal: join(out, JOURNAL_FILE),
    resume,
    unlock,
    home,
    confirm: asks ? (brief) => askOperator(brief, units, terminal, signal) : undefined,
    onProgress: (progress) => terminal.progress(progressLine(progress, units, config.stop?.tolerance)),
  }).finally(() => listening && process.stdin.off('data', onEnter).pause());
}

function conclude(
  { estimate, report, error }: RunResult,
  { units = 'mm' }: ConfigInput,
  { out }: RunFlags,
  terminal: Terminal,
): void {
  try {
    if (estimate) saveResult(out, { estimate, report }, { units, force: true });
    if (estimate) printSummary(terminal, report, units, out);
  } catch (unsaved) {
    // A full disk fails twice, and the first failure is the one to tell.
    if (!error) throw unsaved;
    terminal.log.warn((unsaved as Error).message);
  }
  const advice = `The run stopped after ${count(report.touches)} touches. Go on with --resume.`;
  if (report.touches > 0 && (error instanceof DeviceError || error instanceof OutputError))
    error.message += ` ${advice}`;
  if (error) throw error;
  if (report.stopReason === 'interrupted') {
    if (report.touches > 0) terminal.log.info(advice);
    else if (!estimate) terminal.log.warn('Interrupted before there was a surface to write.');
    process.exitCode = EXIT.interrupted;
  } else if (report.toleranceMet === false) process.exitCode = EXIT.toleranceNotMet;
}
