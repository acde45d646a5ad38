import type { Position } from '../drivers/device.js';
import type { Link } from '../drivers/transport/link.js';
import { descends } from './contact.js';
import { Random } from './random.js';
import { ORIGIN, sum } from './vector.js';
import type { VirtualMachine } from './virtual-machine.js';

export const FAULTS = [
  'miss',
  'alarm',
  'pressed',
  'reset',
  'garbage',
  'silence',
  'disconnect',
  'estop',
  'offset',
  'dead',
  'reboot',
  'frame',
] as const;

export type FaultKind = (typeof FAULTS)[number];

/** The faults that stop a move halfway. */
export type Stoppage = 'alarm' | 'reset' | 'estop' | 'reboot';

export interface Fault {
  readonly kind: FaultKind;
  /**
   * The probing move that it strikes, counted from 1. From there, a `miss` waits for a descent, and a `frame` for a
   * move that starts with room for the slip.
   */
  readonly at: number;
}

export interface EmulatorSettings {
  readonly seed: number;
  readonly faults?: readonly Fault[];
  /** Cuts replies into pieces of 1 to this many bytes. */
  readonly split?: number;
}

/** The `offset` fault moves the work zero by this much. */
const OFFSET_FAULT: Position = [0.4, -0.3, -2];
/** The `frame` fault puts the ball this far from where the controller believes it to be, until it is homed. */
const FRAME_FAULT: Position = [0.4, -0.3, -2];
const MAX_LINE = 70_000;

/** What the controllers have in common: a line to one client at a time, a queue of commands, and scripted faults. */
export abstract class Emulator {
  /** Sees every line that arrives. */
  onLine?: (line: string) => void;
  protected link?: Link;
  private queue: Promise<void> = Promise.resolve();
  private partial = '';
  private generation = 0;
  private probings = 0;
  private readonly pending = new Set<'miss' | 'frame'>();
  private mute = false;
  private garbleIn = Infinity;
  private readonly random: Random;

  constructor(
    readonly machine: VirtualMachine,
    private readonly wire: EmulatorSettings,
  ) {
    this.random = new Random(wire.seed, 2);
  }

  /** The controller keeps its state from one client to the next, whose coming ends a silence, a stuck probe or a hole. */
  async serve(link: Link): Promise<void> {
    void this.link?.close();
    this.link = link;
    this.mute = this.machine.stuck = this.machine.overHole = false;
    this.connected();
    await new Promise<void>((resolve) => {
      link.data$.subscribe({
        next: (chunk) => this.link === link && this.receive(chunk.toString('latin1')),
        error: () => resolve(),
        complete: resolve,
      });
    });
    if (this.link === link) this.link = undefined;
    await link.close();
  }

  protected abstract connected(): void;

  /** Acts on a character as it arrives. True keeps it out of the line. */
  protected abstract realtime(character: string): boolean;

  /** Takes a line as it arrives, with `later` for whatever must wait its turn. */
  protected abstract line(text: string, ending: string): void;

  /** Moves the work zero. */
  protected abstract shiftOffset(by: Position): void;

  /** Adds to the position that the controller reports for each place over the part. */
  protected abstract shiftZero(by: Position): void;

  protected later(work: () => Promise<void> | void): void {
    const { generation } = this;
    this.queue = this.queue.then(() => (generation === this.generation ? work() : undefined));
  }

  /** Stops the machine and forgets the commands that have not started. */
  protected flush(): void {
    this.generation++;
    this.partial = '';
    this.machine.stop();
  }

  /**
   * To be called as a probing move starts. Returns a fault that the controller must play out itself.
   * @param to Over the part, as things stand before the fault.
   */
  protected strike(to: Position): Stoppage | undefined {
    this.probings++;
    let stoppage: Stoppage | undefined;
    for (const { kind } of this.wire.faults?.filter(({ at }) => at === this.probings) ?? []) {
      if (kind === 'miss' || kind === 'frame') this.pending.add(kind);
      else if (kind === 'dead') this.machine.dead = true;
      else if (kind === 'pressed') this.machine.stuck = true;
      else if (kind === 'garbage') this.garbleIn = Math.floor(this.random.uniform(0, 4));
      else if (kind === 'silence') this.mute = true;
      else if (kind === 'disconnect') void this.link?.close();
      else if (kind === 'offset') this.shiftOffset(OFFSET_FAULT);
      else stoppage = kind;
    }
    const descent = descends(this.machine.position, to);
    if (this.pending.has('frame') && this.machine.slip(FRAME_FAULT)) {
      this.pending.delete('frame');
      this.shiftZero(sum(ORIGIN, FRAME_FAULT, -1));
    }
    if (descent && this.pending.delete('miss')) this.machine.overHole = true;
    return stoppage;
  }

  protected say(ending: string, ...lines: string[]): void {
    if (this.mute) return;
    const bytes = Buffer.from(lines.map((line) => this.garbled(line, ending) + ending).join(''), 'latin1');
    const { split = Infinity } = this.wire;
    for (let at = 0, size; at < bytes.length; at += size) {
      size = 1 + Math.floor(this.random.uniform(0, split));
      void this.link?.write(bytes.subarray(at, at + size));
    }
  }

  /** Either a line of noise before this one, or noise in place of one of its characters. */
  private garbled(line: string, ending: string): string {
    if (this.garbleIn-- !== 0) return line;
    const noise = (): string => String.fromCharCode(Math.floor(this.random.uniform(14, 256)));
    if (this.random.uniform() < 0.5) return Array.from({ length: 40 }, noise).join('') + ending + line;
    const at = Math.floor(this.random.uniform(0, line.length));
    return line.slice(0, at) + noise() + line.slice(at + 1);
  }

  private receive(text: string): void {
    for (const character of text) {
      if (this.realtime(character)) continue;
      if (character !== '\n' && character !== '\r') {
        if (this.partial.length < MAX_LINE) this.partial += character;
        continue;
      }
      const line = this.partial;
      this.partial = '';
      this.onLine?.(line);
      this.line(line, character);
    }
  }
}
