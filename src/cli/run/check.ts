import type { Command } from 'commander';
import { filter, firstValueFrom } from 'rxjs';
import { DeviceError, type Position, type Scanner } from '../../../drivers/device.js';
import { connector } from '../../../drivers/transport/open-link.js';
import { within } from '../../filter/region.js';
import { parseConfig, scannersOf, type ProbeConfig, type ScannerConfig } from '../../config/config.js';
import { motionLimits } from '../../motion/motion-limits.js';
import { examine, type Findings } from '../../motion/set-up.js';
import { standingAt } from '../../motion/stated-position.js';
import { example } from '../arguments.js';
import { atOption } from './machine-flags.js';
import { loadConfig } from '../../run/load-config.js';
import { loadNominal } from '../../run/load-nominal.js';
import { loadOutline } from '../../run/load-outline.js';
import { loadSimPart, withNominalAsPart } from '../../run/load-part.js';
import { withNominalRegion } from '../../run/nominal-region.js';
import { coordinate, limitRows, machineRows } from './motion-text.js';
import type { Terminal } from '../terminal.js';
import { wireProbe, type Workshop } from '../../run/wire-devices.js';
import { wireScanners } from '../../run/wire-scanners.js';

const PRESSED = 'its input is pressed. If nothing touches it, check its wiring and its polarity.';

export function checkCommand(program: Command, terminal: Terminal): void {
  program
    .command('check')
    .description('connect to the devices in a config and report on them, without moving anything')
    .argument('<config>', 'a YAML or JSON config')
    .addOption(atOption())
    .addHelpText('after', example('surfloop check router.yaml'))
    .action(async (path: string, { at }: { at?: Position }) => {
      const config = parseConfig(withNominalAsPart(await withNominalRegion(loadConfig(path))));
      loadOutline(config);
      const nominal = await loadNominal(config);
      const shop: Workshop = { config, log: terminal.log, part: () => loadSimPart(config, nominal, terminal.log) };
      const problems: string[] = [];
      const note =
        (device: string) =>
        (error: unknown): undefined => {
          if (!(error instanceof DeviceError)) throw error;
          problems.push(`${device}: ${error.message}`);
        };
      const found = config.probe && (await checkProbe(config.probe, shop, terminal, at).catch(note('probe')));
      for (const [k, { scanner }] of (await wireScanners(shop)).entries()) {
        await checkScanner(scanner, scannersOf(config)[k], shop, terminal).catch(
          note(k > 0 ? `scanner ${k + 1}` : 'scanner'),
        );
      }
      if (problems.length > 0) throw new DeviceError(problems.join('\n'));
      terminal.print(readiness(found));
    });
}

function readiness({ doubts, warnings }: Findings = { doubts: [], warnings: [] }): string {
  if (doubts.length > 0) return ['Not ready until you have checked this:', ...doubts].join('\n  ');
  return warnings.length > 0 ? ['Ready to run, but note:', ...warnings].join('\n  ') : 'Ready to run.';
}

async function checkProbe(settings: ProbeConfig, shop: Workshop, terminal: Terminal, at?: Position): Promise<Findings> {
  const { config } = shop;
  const driver = await wireProbe(settings, shop);
  const probe = at ? standingAt(driver, at) : driver;
  try {
    await probe.open();
    const machine = await probe.state();
    const limits = motionLimits(config, settings, machine);
    terminal.summary(`probe: ${settings.driver}`, {
      ...machineRows(machine, config.units),
      ...limitRows(limits, config.units),
    });
    const { problem, doubts, warnings } = examine(config, settings, machine, limits);
    const pressed = machine.facts?.['probe input'] === 'pressed' ? [PRESSED] : [];
    for (const warning of [...doubts, ...pressed, ...warnings]) terminal.log.warn(`probe: ${warning}`);
    if (problem) throw new DeviceError(problem);
    return { doubts: [...doubts, ...pressed], warnings };
  } finally {
    await probe.close().catch((cause: unknown) => terminal.log.warn(`probe: ${(cause as Error).message}`));
  }
}

async function checkScanner(
  { points$ }: Scanner,
  settings: ScannerConfig,
  shop: Workshop,
  terminal: Terminal,
): Promise<void> {
  const { region, units } = shop.config;
  if (settings.driver !== 'replay' && settings.feedback) {
    // Asking for a view could move a robot.
    if ('port' in settings) await (await connector(settings)()).close();
    terminal.summary(`scanner: ${settings.driver}`, {
      feedback: 'it can be reached, and was not asked for a view',
    });
    return;
  }
  const points = await firstValueFrom(points$.pipe(filter((batch) => batch.some(Number.isFinite))), {
    defaultValue: undefined,
  });
  if (!points) throw new DeviceError('the scan holds no point.');
  const point = [...points.subarray(points.findIndex(Number.isFinite)).subarray(0, 3)];
  const inside = [region.x, region.y, region.z].every((interval, axis) =>
    within(interval, point[axis], 5 * settings.sigma),
  );
  terminal.summary(`scanner: ${settings.driver}`, {
    'first point': `${point.map(coordinate).join(', ')} ${units}, ${inside ? 'inside' : 'outside'} the region`,
  });
}
