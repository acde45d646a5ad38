import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Option, type Command } from 'commander';
import { DeviceError } from '../../drivers/device.js';
import { PointRecorder } from '../formats/point-recorder.js';
import { CHECKPOINT_FILE, claimFolder, JOURNAL_FILE } from '../formats/result-folder.js';
import { OutputError } from '../formats/write-whole.js';
import type { ConfigInput } from '../loop/config.js';
import { example, EXIT, seed } from './arguments.js';
import { askOperator } from './ask-operator.js';
import { dryRun } from './dry-run.js';
import { interruptible } from './interrupts.js';
import { loadConfig } from './load-config.js';
import { run, type RunResult } from './run-config.js';
import { printSummary, progressLine } from './run-summary.js';
import { saveResult } from './save-result.js';
import { count, type Terminal } from './terminal.js';

interface RunFlags {
  readonly out: string;
  readonly seed?: number;
  readonly force?: boolean;
  readonly resume?: boolean;
  readonly refit?: boolean;
  readonly record?: boolean;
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
    .option('--refit', "make the surface again from what the folder's run saved, and connect to nothing")
    .option('--record', 'keep the raw scan points too, in scan-1.ply and so on')
    .addOption(
      new Option('--dry-run', 'show the moves on a virtual machine, and connect to nothing').conflicts([
        'resume',
        'refit',
      ]),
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
        if (!flags.dryRun) return conclude(await digitizePart(config, flags, terminal, signal), flags, terminal);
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
  const { out, force = false, resume = false, refit = false, unlock, home } = flags;
  const { units = 'mm' } = config;
  claimFolder(out, force || resume || refit);

  const endScan = new AbortController();
  const onEnter = (): void => endScan.abort();
  const listening =
    process.stdin.isTTY &&
    !refit &&
    [config.scanner, ...(config.scanners ?? [])].some((block) => block && 'port' in block);
  if (listening) {
    terminal.log.info('Press Enter to end the scan.');
    process.stdin.once('data', onEnter);
  }
  const asks = !flags.yes && config.probe !== undefined && 'port' in config.probe;
  const recorders: PointRecorder[] = [];
  return run(config, {
    signal,
    endScan: endScan.signal,
    log: terminal.log,
    journal: join(out, JOURNAL_FILE),
    checkpoint: join(out, CHECKPOINT_FILE),
    resume,
    refit,
    onPoints: flags.record
      ? (points, k) => (recorders[k] ??= new PointRecorder(freeRecordPath(out))).add(points)
      : undefined,
    unlock,
    home,
    confirm: asks ? (brief) => askOperator(brief, units, terminal, signal) : undefined,
    onProgress: (progress) => terminal.progress(progressLine(progress, units, config.stop?.tolerance)),
  }).finally(() => {
    if (listening) process.stdin.off('data', onEnter).pause();
    recorders.forEach((recorder) => recorder.close());
  });
}

/** Raw points are never overwritten: each scanner of each sitting gets a file of its own. */
function freeRecordPath(folder: string): string {
  for (let number = 1; ; number++) {
    const path = join(folder, `scan-${number}.ply`);
    if (!existsSync(path)) return path;
  }
}

function conclude(result: RunResult, { out }: RunFlags, terminal: Terminal): void {
  const { estimate, report, error, units } = result;
  try {
    if (estimate) saveResult(out, result, { force: true });
    if (estimate) printSummary(terminal, report, units, out);
  } catch (unsaved) {
    // A full disk fails twice, and the first failure is the one to tell.
    if (!error) throw unsaved;
    terminal.log.warn((unsaved as Error).message);
  }
  const done = report.touches > 0 ? `${count(report.touches)} touches` : `${count(report.points)} points`;
  const advice = `The run stopped after ${done}. Go on with --resume.`;
  const resumable = report.touches + report.points > 0;
  if (resumable && (error instanceof DeviceError || error instanceof OutputError)) error.message += ` ${advice}`;
  if (error) throw error;
  if (report.stopReason === 'interrupted') {
    if (resumable) terminal.log.info(advice);
    else if (!estimate) terminal.log.warn('Interrupted before there was a surface to write.');
    process.exitCode = EXIT.interrupted;
  } else if (report.toleranceMet === false) process.exitCode = EXIT.toleranceNotMet;
}
