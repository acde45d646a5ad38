/** A machine runs on for at least this many seconds before it starts to brake, as measured on GRBL. */
export const SHORTEST_REACTION = 0.05;
/** What is assumed until a contact has shown the truth. The slowest seen is FluidNC, which buffers 0.12 s of steps. */
const LONGEST_REACTION = 0.2;
/** The share of the probe's overtravel that a stop may use. */
const OVERTRAVEL_USED = 0.8;
/** A contact at less than this share of the fastest one's speed says little beside it. */
const TELLING = 0.4;

export interface Brakes {
  readonly overtravel: number;
  /** In units a second squared. */
  readonly acceleration: number;
}

/** The feed at which v² / 2a + v · reaction equals the share of the overtravel that may be used. */
export function feedThatStops({ overtravel, acceleration }: Brakes, reaction: number): number {
  return 60 * acceleration * (Math.sqrt(reaction ** 2 + (2 * OVERTRAVEL_USED * overtravel) / acceleration) - reaction);
}

/** Learns from each contact how far this machine runs on past a trigger, and so how fast it may probe. */
export class Braking {
  /** For each speed, the longest reaction that it has shown. */
  private readonly reactions = new Map<number, number>();

  constructor(private readonly brakes: Brakes) {}

  get fastestFeed(): number {
    const fastest = Math.max(...this.reactions.keys());
    const telling = [...this.reactions].filter(([speed]) => speed >= TELLING * fastest).map(([, seconds]) => seconds);
    return feedThatStops(this.brakes, telling.length > 0 ? Math.max(SHORTEST_REACTION, ...telling) : LONGEST_REACTION);
  }

  /**
   * @param runUp The travel before the trigger.
   * @param runOn The travel after it, in a move that was not cut short by its own end.
   */
  note(feed: number, runUp: number, runOn: number): void {
    const speed = feed / 60;
    const ramp = speed ** 2 / (2 * this.brakes.acceleration);
    if (runUp >= ramp) this.reactions.set(speed, Math.max(this.reactions.get(speed) ?? 0, (runOn - ramp) / speed));
  }
}
