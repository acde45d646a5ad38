import { createHash } from 'node:crypto';
import type { Scanner } from '../../drivers/device.js';
import { NoReturns } from '../../drivers/no-returns.js';
import { placed, pose } from '../../drivers/placement.js';
import { replayScanner } from '../../drivers/replay/driver.js';
import type { Patience } from '../../drivers/scan-end.js';
import { SCANNER_DRIVERS } from '../../drivers/table.js';
import { steeredScanner } from '../../sim/steered-scanner.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { describeReading, warnOfSkipped, type CloudNotes, type ReadOptions } from '../formats/cloud-reader.js';
import { streamCloud } from '../formats/clouds/read-cloud.js';
import { MILLIMETRES } from '../formats/units.js';
import { scannersOf, type ScannerConfig } from '../config/config.js';
import { InputError } from '../input-error.js';
import type { Steering } from '../loop/scan-director.js';
import type { Feed } from '../loop/scan-source.js';
import { replaySource } from './replay-source.js';
import { fromTable, supplied, type Workshop } from './wire-devices.js';

type Replay = Extract<ScannerConfig, { driver: 'replay' }> & ReadOptions;

/** In millimetres: the disc that a simulated scanner sees at a time, unless its block says. */
const SIM_VIEW = 50;
/** In seconds: how long a scanner with no link may take to answer, once it has taken a request. */
const OWN_PATIENCE = 10;

/** Each scanner in the config, as one that reports in work coordinates. */
export function wireScanners(shop: Workshop): Promise<Feed[]> {
  const { units, sim } = shop.config;
  const blocks = scannersOf(shop.config);
  const custom = [shop.scanner ?? []].flat();
  return Promise.all(
    blocks.map(async (block, k): Promise<Feed> => {
      if (block.driver === 'sim') {
        const [part, seed] = [await shop.part(), (sim.seed + 7919 * k) % 2 ** 31];
        if (block.feedback)
          return withSteering(
            { scanner: steeredScanner(part, { view: SIM_VIEW / MILLIMETRES[units], ...block, seed }, block.rate) },
            block,
          );
        // A resumed run knows the scan by this name, so keys that do not change its points stay out of it.
        const settings = JSON.stringify({
          ...block,
          seed,
          rate: undefined,
          feedback: undefined,
          pause: undefined,
          view: undefined,
        });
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
          ? withoutMarkers(supplied('scanner', custom.shift()), block.profile !== undefined)
          : block.driver === 'replay'
            ? replayed(block, shop)
            : await fromTable(SCANNER_DRIVERS, 'scanner', block, shop);
      const { frame, topic }: ReadOptions = block.driver === 'replay' || block.driver === 'rosbridge' ? block : {};
      const feed = {
        scanner: placed(scanner, placement),
        // A recording's topics share its content, by which a resumed run knows the points that it has.
        placement: JSON.stringify({ ...placement, frame, topic: block.driver === 'replay' ? topic : undefined }),
        source: block.driver === 'replay' ? replaySource(block.file, shop.log) : undefined,
      };
      return block.driver !== 'replay' && block.feedback ? withSteering(feed, block) : feed;
    }),
  );
}

function withSteering(feed: Feed, block: Pick<Steering, 'pause'> & Partial<Patience>): Feed {
  const { feedback } = feed.scanner;
  if (!feedback) throw new InputError('scanner.feedback is true, which needs a scanner that has a feedback.');
  const { pause, timeout = OWN_PATIENCE, idle = OWN_PATIENCE } = block;
  return { ...feed, steering: { feedback, pause, timeout, idle } };
}

/** Unless the block names units, a file is in those that it states, or else in the run's. */
function replayed(block: Replay, { config, log }: Workshop): Scanner {
  let notes: CloudNotes = { skipped: 0 };
  const { points$ } = replayScanner(async function* () {
    notes = { skipped: 0 };
    for await (const batch of streamCloud(block.file, notes, block)) {
      const scale = notes.units && !block.units ? MILLIMETRES[notes.units] / MILLIMETRES[config.units] : 1;
      yield scale === 1 ? batch : batch.map((value) => scale * value);
    }
    log.info(`Read ${block.file} ${describeReading(notes)}.`);
    warnOfSkipped(log, block.file, notes);
  }, block.rate);
  return {
    points$,
    get dropped() {
      return notes.dropped;
    },
  };
}

/** A program's own scanner may pass on its sensor's markers, as a device does. */
function withoutMarkers(scanner: Scanner, isMoving: boolean): Scanner {
  const markers = new NoReturns();
  return {
    points$: scanner.points$.pipe(markers.sift(isMoving)),
    feedback: scanner.feedback,
    get dropped() {
      return scanner.dropped;
    },
    get noReturns() {
      return markers.count + (scanner.noReturns ?? 0);
    },
  };
}
