import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { DeviceLog } from '../../../drivers/device.js';
import { PointRecorder } from '../../formats/clouds/point-recorder.js';
import { CHECKPOINT_FILE, JOURNAL_FILE, setRunAside } from '../../formats/results/result-folder.js';
import { parseConfig, scannersOf, type ConfigInput } from '../../config/config.js';
import type { Levers, LiveStage } from '../../view/live/live-stage.js';
import { askOperator } from './ask-operator.js';
import type { RunResult } from '../../run/loop.js';
import { run } from '../../run/run.js';
import type { MachineFlags } from './machine-flags.js';
import { progressLine } from './progress-line.js';
import type { Terminal } from '../terminal.js';

export interface RunFlags extends MachineFlags {
  readonly out: string;
  readonly resume?: boolean;
  readonly refit?: boolean;
  readonly record?: boolean;
  readonly pace?: boolean;
}

/** With `--pace`, a simulated scan takes this many seconds, and a simulated touch this many milliseconds. */
const [SCAN_SECONDS, TOUCH_MS] = [8, 350];

/** A run with an operator: at the terminal, and at the live page if there is one. */
export async function operate(
  input: ConfigInput,
  flags: RunFlags,
  terminal: Terminal,
  levers: Levers,
  stage?: LiveStage,
): Promise<RunResult> {
  const { out, resume, refit, unlock, home, at, probeTested, pace } = flags;
  const config = parseConfig(input);
  const { units, probe } = config;
  const { signal } = levers.stop;
  for (const block of pace ? [input.scanner, ...(input.scanners ?? [])] : []) {
    if (block?.driver === 'sim') block.rate ??= (block.points ?? 40_000) / SCAN_SECONDS;
  }
  const onEnter = (): void => levers.endScan.abort();
  const listening = process.stdin.isTTY && !refit && scannersOf(config).some((block) => 'port' in block);
  if (listening) {
    terminal.log.info('Press Enter to end the scan.');
    process.stdin.once('data', onEnter);
  }
  const relay = (level: keyof DeviceLog) => (message: string) => {
    terminal.log[level](message);
    stage?.note(message);
  };
  const recorders: PointRecorder[] = [];
  try {
    return await run(input, {
      ...stage?.hooks,
      ...{ signal, endScan: levers.endScan.signal, resume, refit, unlock, home, at, probeTested },
      log: { info: relay('info'), warn: relay('warn') },
      journal: join(out, JOURNAL_FILE),
      checkpoint: join(out, CHECKPOINT_FILE),
      beforeReplace() {
        const aside = setRunAside(out);
        if (aside) terminal.log.info(`The earlier run is kept in ${aside} until this one has ended well.`);
      },
      confirm:
        !flags.yes && probe && 'port' in probe ? (brief) => askOperator(brief, units, terminal, signal) : undefined,
      onPoints(points, scanner) {
        if (flags.record) (recorders[scanner] ??= new PointRecorder(freeRecordPath(out))).add(points);
        stage?.hooks.onPoints(points);
      },
      onProgress(progress) {
        terminal.progress(progressLine(progress, config));
        stage?.hooks.onProgress(progress);
      },
      async beforeTouch(point) {
        await stage?.hooks.beforeTouch(point);
        if (pace && probe?.driver === 'sim') await setTimeout(TOUCH_MS);
      },
    });
  } finally {
    if (listening) process.stdin.off('data', onEnter).pause();
    recorders.forEach((recorder) => recorder.close());
  }
}

/** Raw points are never overwritten: each scanner of each sitting gets a file of its own. */
function freeRecordPath(folder: string): string {
  for (let number = 1; ; number++) {
    const path = join(folder, `scan-${number}.ply`);
    if (!existsSync(path)) return path;
  }
}
