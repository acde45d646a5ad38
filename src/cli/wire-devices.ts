import type { DeviceLog, Probe, Scanner } from '../../drivers/device.js';
import { LinesScanner } from '../../drivers/lines/driver.js';
import { replayScanner } from '../../drivers/replay/driver.js';
import { ADDRESS_FORMS, parseAddress } from '../../drivers/transport/address.js';
import { connector, type Connector, type LinkOptions } from '../../drivers/transport/open-link.js';
import type { Part } from '../../sim/part.js';
import { VirtualProbe } from '../../sim/virtual-probe.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import { extent } from '../estimate/region.js';
import type { CloudNotes } from '../formats/cloud-reader.js';
import { streamCloud } from '../formats/read-cloud.js';
import { MILLIMETRES } from '../formats/units.js';
import { InputError } from '../input-error.js';
import type { Config, ProbeConfig, ScannerConfig } from '../loop/config.js';
import { TouchCycle } from '../loop/touch-cycle.js';
import { warnOfSkipped } from './cloud-options.js';

/** What the drivers are made from, besides their own block of the config. */
export interface Workshop {
  readonly config: Config;
  readonly log: DeviceLog;
  readonly part: () => Promise<Part>;
  readonly scanner?: Scanner;
  readonly probe?: Probe;
}

export async function wireScanner(scanner: ScannerConfig, shop: Workshop): Promise<Scanner> {
  const { config, log } = shop;
  switch (scanner.driver) {
    case 'sim': {
      const part = await shop.part();
      return replayScanner(() => virtualScan(part, { ...scanner, seed: config.sim.seed }), scanner.rate);
    }
    case 'replay':
      return replayScanner(async function* () {
        const notes: CloudNotes = { skipped: 0 };
        yield* streamCloud(scanner.file, notes);
        warnOfSkipped(log, scanner.file, notes);
      }, scanner.rate);
    case 'lines':
      return new LinesScanner(connectorFor('scanner', scanner), scanner, log);
    case 'custom':
      return supplied('scanner', shop.scanner);
  }
}

export async function wireProbe(probe: ProbeConfig, shop: Workshop): Promise<TouchCycle> {
  const { region, units, sim } = shop.config;
  const mm = 1 / MILLIMETRES[units];
  const { tipRadius } = probe;
  const safeZ = probe.safeZ ?? region.z[1] + tipRadius + 0.1 * extent(region.z);
  const device =
    probe.driver === 'custom'
      ? supplied('probe', shop.probe)
      : new VirtualProbe(await shop.part(), {
          ...probe,
          seed: sim.seed,
          start: [region.x[0], region.y[0], safeZ],
          rapid: 3000 * mm,
          acceleration: 200 * mm,
        });
  const toCentre = probe.reports === 'tip' ? tipRadius : 0;
  return new TouchCycle(device, region, { safeZ, feed: 300 * mm, toCentre, tipRadius });
}

function connectorFor(key: string, link: LinkOptions): Connector {
  if (!parseAddress(link.port)) throw new InputError(`${key}.port must be ${ADDRESS_FORMS}, not "${link.port}".`);
  return connector(link);
}

function supplied<Device>(key: string, device?: Device): Device {
  if (!device) throw new InputError(`${key}.driver is custom, which needs a program that passes its ${key} to run().`);
  return device;
}
