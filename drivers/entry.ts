import type { z } from 'zod';
import type { DeviceLog, Probe, Scanner } from './device.js';
import type { Connector, LinkOptions } from './transport/open-link.js';

/** What a driver is made from, besides its own block of the config. */
export interface DriverContext {
  /** Opens the link that the block names. */
  readonly connect: Connector;
  readonly log: DeviceLog;
  /** In one of the run's units, which the block's lengths are in. */
  readonly millimetres: number;
}

type Block = z.ZodType<LinkOptions & { readonly driver: string }>;

/** A driver's block of the config, and its factory. The factory loads the driver, so that reading a config does not. */
export interface DriverEntry<Schema extends Block, Device> {
  readonly block: Schema;
  /** Undefined if the settings are another driver's. */
  readonly create: (settings: { readonly driver: string }, context: DriverContext) => Promise<Device> | undefined;
}

const entryOf =
  <Device>() =>
  <Schema extends Block & { readonly shape: { readonly driver: z.ZodLiteral<string> } }>(
    block: Schema,
    create: (settings: z.output<Schema>, context: DriverContext) => Promise<Device>,
  ): DriverEntry<Schema, Device> => ({
    block,
    create: (settings, context) =>
      settings.driver === block.shape.driver.value ? create(settings as z.output<Schema>, context) : undefined,
  });

/** Its probe works in millimetres. */
export const probeDriver = entryOf<Probe>();
/** Its scanner reports in the sensor's own frame and units. */
export const scannerDriver = entryOf<Scanner>();
