import type { DeviceLog, Probe, Scanner } from '../../drivers/device.js';
import { GrblProbe } from '../../drivers/grbl/driver.js';
import { inUnits } from '../../drivers/in-units.js';
import { IppProbe } from '../../drivers/ipp/driver.js';
import { LinesScanner } from '../../drivers/lines/driver.js';
import { MarlinProbe } from '../../drivers/marlin/driver.js';
import { replayScanner } from '../../drivers/replay/driver.js';
import { ADDRESS_FORMS, parseAddress } from '../../drivers/transport/address.js';
import { connector, type Connector, type LinkOptions } from '../../drivers/transport/open-link.js';
import type { Part } from '../../sim/part.js';
import { VirtualProbe } from '../../sim/virtual-probe.js';
import { virtualScan } from '../../sim/virtual-scanner.js';
import type { CloudNotes } from '../formats/cloud-reader.js';
import { streamCloud } from '../formats/read-cloud.js';
import { MILLIMETRES } from '../formats/units.js';
import { InputError } from '../input-error.js';
import type { Config, ProbeConfig, ScannerConfig } from '../loop/config.js';
import { safeHeight } from '../loop/motion-limits.js';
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

/** In millimetres, seconds and millimetres a minute. */
const VIRTUAL_MACHINE = { rapid: 3000, acceleration: 200, overtravel: 1 };
const MARLIN_RAPID = 3000;

export async function wireProbe(probe: ProbeConfig, shop: Workshop): Promise<Probe> {
  const { config, log } = shop;
  const millimetres = MILLIMETRES[config.units];
  switch (probe.driver) {
    case 'sim':
      return virtualProbe(await shop.part(), config, probe);
    case 'grbl':
      return inUnits(new GrblProbe(connectorFor('probe', probe), probe, log), millimetres);
    case 'marlin': {
      const rapid = probe.rapid === undefined ? MARLIN_RAPID : probe.rapid * millimetres;
      return inUnits(new MarlinProbe(connectorFor('probe', probe), { ...probe, rapid }), millimetres);
    }
    case 'ipp': {
      const tipRadius = probe.tipRadius * millimetres;
      return inUnits(new IppProbe(connectorFor('probe', probe), { ...probe, tipRadius }), millimetres);
    }
    case 'custom':
      return supplied('probe', shop.probe);
  }
}

/** A virtual machine with the stylus of any probe block, standing at safeZ over the region's corner. */
export function virtualProbe(part: Part, config: Config, probe: ProbeConfig): VirtualProbe {
  const { region, units, sim } = config;
  const mm = 1 / MILLIMETRES[units];
  return new VirtualProbe(part, {
    ...probe,
    seed: sim.seed,
    start: [region.x[0], region.y[0], safeHeight(config, probe)],
    missRate: probe.driver === 'sim' ? probe.missRate : 0,
    chipRate: probe.driver === 'sim' ? probe.chipRate : 0,
    rapid: ('rapid' in probe ? probe.rapid : undefined) ?? VIRTUAL_MACHINE.rapid * mm,
    acceleration: probe.acceleration ?? VIRTUAL_MACHINE.acceleration * mm,
    overtravel: probe.overtravel ?? VIRTUAL_MACHINE.overtravel * mm,
  });
}

function connectorFor(key: string, link: LinkOptions): Connector {
  if (!parseAddress(link.port)) throw new InputError(`${key}.port must be ${ADDRESS_FORMS}, not "${link.port}".`);
  return connector(link);
}

function supplied<Device>(key: string, device?: Device): Device {
  if (!device) throw new InputError(`${key}.driver is custom, which needs a program that passes its ${key} to run().`);
  return device;
}
