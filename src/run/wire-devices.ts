import type { DeviceLog, Probe, Scanner } from '../../drivers/device.js';
import type { DriverEntry } from '../../drivers/entry.js';
import { inUnits } from '../../drivers/in-units.js';
import { PROBE_DRIVERS } from '../../drivers/table.js';
import { ADDRESS_FORMS, parseAddress } from '../../drivers/transport/address.js';
import { connector, type LinkOptions } from '../../drivers/transport/open-link.js';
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

export async function wireProbe(probe: ProbeConfig, shop: Workshop): Promise<Probe> {
  if (probe.driver === 'sim') return virtualProbe(await shop.part(), shop.config, probe);
  if (probe.driver === 'custom') return supplied('probe', shop.probe);
  return inUnits(await fromTable(PROBE_DRIVERS, 'probe', probe, shop), MILLIMETRES[shop.config.units]);
}

/** A virtual machine with the stylus of any probe block, standing at safeZ over the region's corner. */
export function virtualProbe(part: Part, config: Config, probe: ProbeConfig): VirtualProbe {
  const { region, units, sim } = config;
  const mm = 1 / MILLIMETRES[units];
  return new VirtualProbe(part, {
    ...probe,
    seed: sim.seed,
    sigma: (probe.driver === 'sim' ? probe.flaws?.sigma : undefined) ?? probe.sigma,
    tipRadius: probe.tipRadius ?? 0,
    start: [region.x[0], region.y[0], safeHeight(config, probe)],
    missRate: probe.driver === 'sim' ? probe.missRate : 0,
    chipRate: probe.driver === 'sim' ? probe.chipRate : 0,
    rapid: ('rapid' in probe ? probe.rapid : undefined) ?? VIRTUAL_MACHINE.rapid * mm,
    acceleration: probe.acceleration ?? VIRTUAL_MACHINE.acceleration * mm,
    overtravel: probe.overtravel ?? VIRTUAL_MACHINE.overtravel * mm,
  });
}

/** The device on the port that a block of the config names. */
export function fromTable<Device>(
  table: readonly Pick<DriverEntry<never, Device>, 'create'>[],
  key: string,
  block: LinkOptions & { readonly driver: string },
  { config, log }: Workshop,
): Promise<Device> {
  if (!parseAddress(block.port)) throw new InputError(`${key}.port must be ${ADDRESS_FORMS}, not "${block.port}".`);
  const context = { connect: connector(block), log, millimetres: MILLIMETRES[config.units] };
  return table.flatMap(({ create }) => create(block, context) ?? [])[0];
}

export function supplied<Device>(key: string, device?: Device): Device {
  if (!device) throw new InputError(`${key}.driver is custom, which needs a program that passes its ${key} to run().`);
  return device;
}
