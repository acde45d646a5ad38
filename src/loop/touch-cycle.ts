import type { Position, Probe } from '../../drivers/device.js';
import { valueAt, type Region } from '../estimate/region.js';
import type { Target } from '../plan/planner.js';
import type { Reading } from './digitization.js';

export interface Motion {
  readonly safeZ: number;
  readonly feed: number;
  /** From the machine's Z up to the centre of the ball. */
  readonly toCentre: number;
  readonly tipRadius: number;
}

/** The moves of a touch: across at safeZ, straight down under guard, and straight up again. */
export class TouchCycle {
  private position: Position = [0, 0, 0];

  constructor(
    readonly probe: Probe,
    private readonly region: Region,
    private readonly motion: Motion,
  ) {}

  async open(): Promise<void> {
    this.position = await this.probe.open();
  }

  /** Leaves the probe down, so that the reading can be saved before anything else happens. */
  async measure(target: Target): Promise<Reading> {
    const { region, motion } = this;
    const [x, y] = [valueAt(region.x, target.u), valueAt(region.y, target.v)];
    await this.lift();
    await this.probe.move([x, y, motion.safeZ]);
    this.position = [x, y, region.z[0] + motion.tipRadius - motion.toCentre];
    const contact = await this.probe.probe(this.position, motion.feed);
    return { target, centre: contact && [contact[0], contact[1], contact[2] + motion.toCentre] };
  }

  async lift(): Promise<void> {
    if (this.position[2] >= this.motion.safeZ) return;
    this.position = [this.position[0], this.position[1], this.motion.safeZ];
    await this.probe.move(this.position);
  }
}
