import { createHash } from 'node:crypto';
import type { Scanner } from '../../drivers/device.js';
import { placed, pose } from '../../drivers/placement.js';
import { replayScanner } from '../../drivers/replay/driver.js';
import { SCANNER_DRIVERS } from '../../drivers/table.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { warnOfSkipped, type CloudNotes } from '../formats/cloud-reader.js';
import { streamCloud } from '../formats/clouds/read-cloud.js';
import { MILLIMETRES } from '../formats/units.js';
import { scannersOf } from '../config/config.js';
import type { Feed } from '../loop/scan-source.js';
import { replaySource } from './replay-source.js';
import { fromTable, supplied, type Workshop } from './wire-devices.js';

/** Each scanner in the config, as one that reports in work coordinates. */
export function wireScanners(shop: Workshop): Promise<Feed[]> {
  const { units, sim } = shop.config;
  const blocks = scannersOf(shop.config);
  const custom = [shop.scanner ?? []].flat();
  return Promise.all(
    blocks.map(async (block, k): Promise<Feed> => {
      if (block.driver === 'sim') {
        const [part, seed] = [await shop.part(), (sim.seed + 7919 * k) % 2 ** 31];
        const settings = JSON.stringify({ ...block, seed, rate: undefined });
        const name = `sim ${createHash('sha256').update(settings).digest('hex').slice(0, 12)}`;
        const source = {
          name: () => Promise.resolve(name),
          continues: (earlier: string) => Promise.resolve(earlier === name),
        };
        return { scanner: replayScanner(() => virtualScan(part, { ...block, seed }), block.rate), source };
      }
      const { transform } = block;
      const placement = {
        scale: MILLIMETRES[block.units ?? units] / MILLIMETRES[units],
        transform:
          transform &&
          (transform.matrix?.slice(0, 3) ?? pose(transform.rotate ?? [0, 0, 0], transform.translate ?? [0, 0, 0])),
        profile: block.driver === 'replay' ? undefined : block.profile,
      };
      const scanner =
        block.driver === 'custom'
          ? supplied('scanner', custom.shift())
          : block.driver === 'replay'
            ? replayed(block.file, block.rate, shop)
            : await fromTable(SCANNER_DRIVERS, 'scanner', block, shop);
      return {
        scanner: placed(scanner, placement),
        placement: JSON.stringify(placement),
        source: block.driver === 'replay' ? replaySource(block.file, shop.log) : undefined,
      };
    }),
  );
}

function replayed(file: string, rate: number | undefined, { log }: Workshop): Scanner {
  return replayScanner(async function* () {
    const notes: CloudNotes = { skipped: 0 };
    yield* streamCloud(file, notes);
    warnOfSkipped(log, file, notes);
  }, rate);
}
