import { DeviceError, ProbePressed } from '../drivers/device.js';
import type { MachineState, Position, Probe, ProbeResult } from '../drivers/device.js';
import { descends } from './contact.js';
import type { Part } from './part.js';
import { Random } from './random.js';
import { VirtualMachine, type MachineSettings, type Move } from './virtual-machine.js';

export interface VirtualProbeSettings extends MachineSettings {
  /** The share of touches that find a hole where the part is. */
  readonly missRate: number;
  /** The share of touches that land on a chip, 20 to 400 sigmas thick, which is gone by the next touch. */
  readonly chipRate?: number;
  /** Units a minute. */
  readonly rapid: number;
}

/** A virtual machine behind the driver contract, with no protocol in between. */
export class VirtualProbe implements Probe {
  readonly moves: Move[] = [];
  readonly machine: VirtualMachine;
  private readonly random: Random;
  /** The next descent starts a new touch. */
  private aloft = true;

  constructor(
    part: Part,
    private readonly settings: VirtualProbeSettings,
  ) {
    this.machine = new VirtualMachine(part, settings);
    this.machine.onMove = (move) => this.moves.push(move);
    this.random = new Random(settings.seed, 4);
  }

  /** How long its moves would take. */
  get seconds(): number {
    return this.machine.seconds;
  }

  open(): Promise<void> {
    return Promise.resolve();
  }

  state(): Promise<MachineState> {
    return Promise.resolve({ position: this.machine.position, acceleration: this.settings.acceleration });
  }

  pressed(): Promise<boolean> {
    return Promise.resolve(this.machine.pressed);
  }

  async move(to: Position): Promise<void> {
    this.check(await this.machine.travel(to, this.settings.rapid));
    if (to[2] >= this.settings.start[2]) this.leave();
  }

  async probe(to: Position, feed: number): Promise<ProbeResult> {
    const { machine } = this;
    if (machine.pressed) throw new ProbePressed('the probe was already pressed.');
    const descent = descends(machine.position, to);
    if (to[2] === machine.position[2]) this.leave();
    if (descent && this.aloft) {
      const { missRate, chipRate = 0, sigma } = this.settings;
      machine.overHole = this.random.uniform() < missRate;
      if (chipRate > 0) machine.chip = this.random.uniform() < chipRate ? sigma * this.random.uniform(20, 400) : 0;
      this.aloft = false;
    }
    const { trigger, stopped } = await machine.seek(to, feed);
    this.check(!stopped);
    if (!descent && machine.position[2] >= this.settings.start[2]) this.leave();
    return { contact: trigger, stand: machine.position };
  }

  halt(): Promise<void> {
    this.machine.stop();
    return Promise.resolve();
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  private leave(): void {
    this.aloft = true;
    this.machine.chip = 0;
  }

  private check(arrived: boolean): void {
    const crash = this.moves.at(-1)?.crash;
    if (crash) throw new DeviceError(`the virtual machine crashed: ${crash}.`);
    if (!arrived) throw new DeviceError('the machine was halted.');
  }
}
