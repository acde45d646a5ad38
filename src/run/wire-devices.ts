import type { DeviceLog, Probe, Scanner } from '../../drivers/device.js';
import { GrblProbe } from '../../drivers/grbl/driver.js';
import { inUnits } from '../../drivers/in-units.js';
import { IppProbe } from '../../drivers/ipp/driver.js';
import { MarlinProbe } from '../../drivers/marlin/driver.js';
import { ADDRESS_FORMS, parseAddress } from '../../drivers/transport/address.js';
import { connector, type Connector, type LinkOptions } from '../../drivers/transport/open-link.js';
import type { Part } from '../../sim/part.js';
import { VirtualProbe } from '../../sim/virtual-probe.js';
import { MILLIMETRES } from '../formats/units.js';
import { InputError } from '../input-error.js';
import type { Config, ProbeConfig } from '../config/config.js';
import { safeHeight } from '../motion/motion-limits.js';

/** What the drivers are made from, besides their own block of the config. */
export interface Workshop {
  readonly config: Config;
  readonly log: DeviceLog;
  readonly part: () => Promise<Part>;
  readonly scanner?: Scanner | readonly Scanner[];
  readonly probe?: Probe;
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
      const tipRadius = (probe.tipRadius ?? 0) * millimetres;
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
    tipRadius: probe.tipRadius ?? 0,
    start: [region.x[0], region.y[0], safeHeight(config, probe)],
    missRate: probe.driver === 'sim' ? probe.missRate : 0,
    chipRate: probe.driver === 'sim' ? probe.chipRate : 0,
    rapid: ('rapid' in probe ? probe.rapid : undefined) ?? VIRTUAL_MACHINE.rapid * mm,
    acceleration: probe.acceleration ?? VIRTUAL_MACHINE.acceleration * mm,
    overtravel: probe.overtravel ?? VIRTUAL_MACHINE.overtravel * mm,
  });
}

export function connectorFor(key: string, link: LinkOptions): Connector {
  if (!parseAddress(link.port)) throw new InputError(`${key}.port must be ${ADDRESS_FORMS}, not "${link.port}".`);
  return connector(link);
}

export function supplied<Device>(key: string, device?: Device): Device {
  if (!device) throw new InputError(`${key}.driver is custom, which needs a program that passes its ${key} to run().`);
  return device;
}
