import { setImmediate } from 'node:timers/promises';
import { DeviceError, type Position, type Probe } from '../drivers/device.js';
import { between, distance, firstContact } from './contact.js';
import type { Part } from './part.js';
import { Random } from './random.js';

export interface VirtualProbeSettings {
  readonly seed: number;
  /** Noise along the approach. */
  readonly sigma: number;
  readonly tipRadius: number;
  readonly reports: 'centre' | 'tip';
  /** The share of touches that report no contact although the part is there. */
  readonly missRate: number;
  readonly start: Position;
  /** Units a minute. */
  readonly rapid: number;
  /** Units a second squared. */
  readonly acceleration: number;
}

/** A touch probe on an ideal machine, with a clock of the time that its moves would take. */
export class VirtualProbe implements Probe {
  seconds = 0;
  private position: Position;
  private readonly random: Random;

  constructor(
    private readonly part: Part,
    private readonly settings: VirtualProbeSettings,
  ) {
    this.position = settings.start;
    this.random = new Random(settings.seed, 1);
  }

  open(): Promise<Position> {
    return Promise.resolve(this.position);
  }

  async move(to: Position): Promise<void> {
    this.travel(to, this.settings.rapid);
    await setImmediate();
  }

  async probe(to: Position, feed: number): Promise<Position | undefined> {
    const { tipRadius, reports, sigma, missRate } = this.settings;
    const centre = ([x, y, z]: Position): Position => [x, y, reports === 'tip' ? z + tipRadius : z];
    const from = this.position;
    const share = firstContact(this.part, centre(from), centre(to), tipRadius);
    if (share === 0) throw new DeviceError('the probe was already pressed. The part reaches above the region.');
    const missed = share === undefined || this.random.uniform() < missRate;
    this.travel(missed ? to : between(from, to, share), feed);
    await setImmediate();
    return missed ? undefined : between(from, to, share + this.random.gaussian(sigma) / distance(from, to));
  }

  halt(): Promise<void> {
    return Promise.resolve();
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  /** From rest to rest, with even acceleration. */
  private travel(to: Position, feed: number): void {
    const { acceleration } = this.settings;
    const length = distance(this.position, to);
    const speed = Math.min(feed / 60, Math.sqrt(length * acceleration));
    if (length > 0) this.seconds += length / speed + speed / acceleration;
    this.position = to;
  }
}
