import type { Command } from 'commander';
import { claimFolder, saveResult } from '../formats/result-folder.js';
import { example, EXIT, seed } from './arguments.js';
import { interruptible } from './interrupts.js';
import { loadConfig } from './load-config.js';
import { run } from './run-config.js';
import { printSummary, progressLine } from './run-summary.js';
import type { Terminal } from './terminal.js';

interface RunFlags {
  readonly out: string;
  readonly force?: boolean;
  readonly seed?: number;
}

export function runCommand(program: Command, terminal: Terminal): void {
  program
    .command('run')
    .description('digitize a part with a scanner, a probe or both')
    .argument('<config>', 'a YAML or JSON config')
    .requiredOption('--out <dir>', 'the folder for the results')
    .option('--force', 'replace the run that is in the folder')
    .option('--seed <n>', 'the seed of simulated devices', seed)
    .option('--yes', 'do not ask before a real machine first moves')
    .addHelpText('after', example('surfloop run config/demo.yaml --out out/demo'))
    .action((path: string, flags: RunFlags) => interruptible((signal) => digitizePart(path, flags, terminal, signal)));
}

async function digitizePart(path: string, flags: RunFlags, terminal: Terminal, signal: AbortSignal): Promise<void> {
  const { out, force = false } = flags;
  const config = loadConfig(path);
  const { units = 'mm' } = config;
  if (flags.seed !== undefined) config.sim = { ...config.sim, seed: flags.seed };
  claimFolder(out, force);

  const endScan = new AbortController();
  const listening = process.stdin.isTTY && config.scanner !== undefined && 'port' in config.scanner;
  if (listening) {
    terminal.log.info('Press Enter to end the scan.');
    process.stdin.once('data', () => endScan.abort());
  }
  const { estimate, report, error } = await run(config, {
    signal,
    endScan: endScan.signal,
    log: terminal.log,
    onProgress: (progress) => terminal.progress(progressLine(progress, units, config.stop?.tolerance)),
  }).finally(() => listening && process.stdin.pause());

  if (estimate) {
    saveResult(out, { estimate, report }, { units, force });
    printSummary(terminal, report, units, out);
  } else if (!error) terminal.log.warn('Interrupted before there was a surface to write.');
  if (error) throw error;
  if (report.stopReason === 'interrupted') process.exitCode = EXIT.interrupted;
  else if (report.toleranceMet === false) process.exitCode = EXIT.toleranceNotMet;
}
