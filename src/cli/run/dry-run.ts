import { basename, join } from 'node:path';
import { replayScanner } from '../../../drivers/replay/driver.js';
import { partFilling } from '../../../sim/analytic-parts.js';
import type { Move } from '../../../sim/virtual-machine.js';
import { virtualScan } from '../../../sim/virtual-scanner.js';
import type { Interval } from '../../filter/region.js';
import { claimFolder } from '../../formats/results/result-folder.js';
import { writeWhole } from '../../formats/write-whole.js';
import { InputError } from '../../input-error.js';
import { parseConfig, scannersOf, type ConfigInput } from '../../config/config.js';
import { sit } from '../../loop/sitting.js';
import { motionLimits } from '../../motion/motion-limits.js';
import { count, figure } from '../../view/figures.js';
import { loadOutline } from '../../run/load-outline.js';
import { loadNominal } from '../../run/load-nominal.js';
import { loadSimPart, withNominalAsPart } from '../../run/load-part.js';
import { coordinate, limitRows, range } from './motion-text.js';
import type { Terminal } from '../terminal.js';
import { virtualProbe } from '../../run/wire-devices.js';

const MOVES_SHOWN = 8;
const SCAN = { points: 40_000, order: 'sweep', shadows: [] } as const;

const fields = ({ guarded, to, feed }: Move): string[] => [
  guarded ? 'probe' : 'rapid',
  ...to.map(coordinate),
  guarded ? figure(feed) : '',
];

/** Plays a config against a virtual machine. It connects to nothing, and writes only the list of moves. */
export async function dryRun(
  input: ConfigInput,
  out: string,
  terminal: Terminal,
  signal: AbortSignal,
): Promise<boolean> {
  const config = parseConfig(withNominalAsPart(input));
  const { units, sim } = config;
  if (!config.probe) throw new InputError('A dry run shows the moves of a probe, and this config has none.');
  claimFolder(out, true);
  const nominal = await loadNominal(config);
  const named = (input.sim?.part ?? config.nominal) !== undefined || config.probe.driver === 'sim';
  const part = named ? await loadSimPart(config, nominal, terminal.log) : partFilling(config.region);
  const feeds = scannersOf(config).map((block) => ({
    scanner: replayScanner(() => virtualScan(part, { ...SCAN, ...block, seed: sim.seed })),
  }));
  const probe = virtualProbe(part, config, config.probe);
  const limits = motionLimits(config, config.probe, await probe.state());
  // Once it has been touched, a warning is about the part, and one that is made up says nothing of the user's.
  const warn = (message: string): void => {
    if (named || probe.moves.length === 0) terminal.log.warn(message);
  };
  const log = { info: (message: string): void => terminal.log.info(message), warn };
  const { report, error } = await sit(
    config,
    { feeds, probe, outline: loadOutline(config), nominal },
    { signal, log, probeTested: true },
  );

  const { moves } = probe;
  const path = join(out, 'dry-run.csv');
  writeWhole(new Map([[path, ['move,x,y,z,feed', ...moves.map((move) => fields(move).join()), ''].join('\n')]]));
  const reach = (axis: number): Interval =>
    moves.reduce<Interval>(
      ([low, high], { to }) => [Math.min(low, to[axis]), Math.max(high, to[axis])],
      [Infinity, -Infinity],
    );
  terminal.summary(`Dry run on ${named ? `the part ${basename(sim.part)}` : 'a made-up part'}. No machine has moved.`, {
    ...limitRows(limits, units),
    moves: `${count(moves.length)} for ${count(report.touches)} touches, about ${figure(probe.seconds / 60)} min`,
    note: !named && 'Your part will take other touches, and another time. Name a model of it in sim.part to try that.',
    bounds:
      moves.length > 0 && `${[0, 1, 2].map((axis) => `${'xyz'[axis]} ${range(reach(axis))}`).join(', ')} ${units}`,
    ...Object.fromEntries(
      moves.slice(0, MOVES_SHOWN).map((move, k) => {
        const [kind, x, y, z, feed] = fields(move);
        return [`move ${k + 1}`, `${kind} to x ${x}, y ${y}, z ${z}${feed && ` at ${feed} ${units}/min`}`];
      }),
    ),
    'all moves': path,
  });
  if (error) throw error;
  return report.stopReason !== 'interrupted';
}
