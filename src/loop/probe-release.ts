import type { DeviceLog, Probe } from '../../drivers/device.js';

/** Stops a machine once, and lets go of it after that. A failure of either is a warning, so that it hides no result. */
export class ProbeRelease {
  private halting?: Promise<void>;

  constructor(
    private readonly probe: Probe,
    private readonly log: DeviceLog,
  ) {}

  readonly halt = (): void => {
    this.halting ??= this.probe.halt().catch((cause: unknown) => {
      this.log.warn(`probe: the stop was not confirmed, so check the machine: ${(cause as Error).message}`);
    });
  };

  async close(): Promise<void> {
    await this.halting;
    await this.probe.close().catch((cause: unknown) => this.log.warn(`probe: ${(cause as Error).message}`));
  }
}
