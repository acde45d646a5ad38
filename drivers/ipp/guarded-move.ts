import { DeviceError, type Position, type ProbeResult } from '../device.js';
import { checkUnmoved } from '../move-checks.js';
import { dot, minus, plus, separation, times } from '../position.js';
import { coordinates, number, numberIn, positionIn } from './codec.js';
import type { Answer } from './conversation.js';
import { TOOL, type Properties } from './properties.js';

/** A servo arrives within this many millimetres. */
export const SLACK = 0.1;
/** A negative Retract brings the machine back to where a PtMeas started, which shows that the frame has held. */
const BACK_TO_START = -1;

/** What a guarded move needs of the driver. Speeds are in millimetres a second. */
export interface Cmm {
  readonly tool: Properties;
  /** Undefined for a miss. */
  measure(command: string, seconds: number): Promise<Answer['values'] | undefined>;
  /** Returns where it arrived. */
  goTo(to: Position, speed?: number): Promise<Position>;
  whereabouts(): Promise<Position>;
}

/**
 * Guarded moves out of PtMeas. The server starts each with a GoTo to a point that lies the tip's radius and the
 * approach before the nominal one, so each is laid out for that point to be where the machine stands.
 */
export class GuardedMoves {
  /** The tip's radius as the server counts it. One that hides it gives it away with its first contact. */
  radius?: number;
  partApproach = 0;
  shortestSearch = SLACK;
  /** After a miss, only the way to one radius before the end of the search is known to be clear. */
  private fallsShort = false;

  /**
   * @param statedRadius The operator's word for the radius.
   * @param overtravel How far the probe may be pushed.
   */
  constructor(
    private readonly cmm: Cmm,
    readonly statedRadius: number,
    private readonly overtravel: number,
  ) {}

  async run(from: Position, to: Position, feed: number): Promise<ProbeResult> {
    const { cmm } = this;
    const { tool } = cmm;
    const outward = times(minus(from, to), 1 / separation(from, to));
    const upright = Math.hypot(outward[0], outward[1]) * separation(from, to) <= SLACK;
    // With an unknown radius, the server's GoTo would go down. The way straight up is clear, as the stylus hangs there.
    if (upright && outward[2] < 0 && this.radius === undefined) return { stand: await cmm.goTo(to, feed / 60) };

    const approach = (await tool.set(TOOL.approach, 0)) + this.partApproach;
    const retract = await tool.set(TOOL.retract, BACK_TO_START);
    const speed = await tool.set(TOOL.speed, feed / 60);
    if (!(speed <= feed / 60 + 1e-6)) {
      throw new DeviceError(`the tool cannot measure as slowly as ${number(feed)} mm/min. Raise probe.touchFeed.`);
    }
    const descent = upright && outward[2] > 0;
    const level = to[2] >= from[2] - SLACK && !upright;

    // A tool's longest search can be shorter than the move, which then takes several.
    for (let here = from; ;) {
      // In a descent, a radius taken too small only lifts the probe, while one too large would lower it unguarded.
      const assumed = this.radius ?? (descent ? 0 : this.statedRadius);
      const lead = approach + assumed;
      // A traverse must be known to be clear to its very end.
      const beyond = level && this.fallsShort ? assumed : 0;
      const goal = minus(to, times(outward, beyond));
      const wanted = Math.max(this.shortestSearch, separation(here, goal) - lead);
      const search = await tool.set(TOOL.search, wanted);
      if (!(search > 0)) throw new DeviceError('the tool allows no search distance.');
      const [last, end] = [search >= wanted - 1e-6, lead + search];
      const start = last ? plus(goal, times(outward, end)) : here;
      const at = (depth: number): Position => minus(start, times(outward, depth));

      // Where the server's GoTo may leave known ground, it is slowed so that its stop at an illegal touch is in time.
      const strays = this.radius === undefined || dot(minus(start, from), outward) > SLACK;
      await this.setRapid(strays && !descent ? speed : undefined);
      const command = `PtMeas(${coordinates(at(lead))}, IJK(${outward.map(number).join(', ')}))`;
      const values = await cmm.measure(command, (end + assumed) / speed);
      const stand = await cmm.whereabouts();
      const contact = values && positionIn(values);
      if (contact) {
        const tipRadius = numberIn(values, 'ER');
        const radius = (this.radius ??= tipRadius);
        if (retract < 0 && radius !== undefined) checkUnmoved(stand, at(assumed - radius), SLACK);
        const pastTheEnd = beyond > 0 && dot(minus(to, contact), outward) > SLACK;
        return pastTheEnd ? { stand: await cmm.goTo(to) } : { contact, tipRadius, stand };
      }

      // Servers differ in whether a search counts to the ball's centre or its skin, and in going back after a miss.
      const depth = dot(minus(start, stand), outward);
      const usual = [end, end - assumed, 0, end - Math.max(0, retract)].find((rest) => Math.abs(rest - depth) <= SLACK);
      const rest = usual ?? (this.radius === undefined && depth < end ? depth : end);
      checkUnmoved(stand, at(rest), SLACK);
      // A server that went back to its approach point has shown its radius.
      if (rest <= 0) this.radius ??= assumed - rest;
      const clear = Math.max(rest, end - (this.radius ?? assumed));
      // With a dead input, the last stretch of a search that did no harm may lie in the part, so no GoTo goes back into it.
      const shy = to[2] < from[2] - SLACK ? Math.min(this.overtravel, last ? Infinity : clear / 2) : 0;
      const reached = Math.min(Math.max(rest, clear - shy), last ? end - beyond : end);
      here = Math.abs(reached - rest) > SLACK ? await cmm.goTo(at(reached)) : stand;
      const short = last && level && !this.fallsShort && reached < end - SLACK;
      this.fallsShort ||= clear < end - SLACK;
      if (last && !short) return { stand: here };
      if (!last && dot(minus(here, to), outward) <= 0) return { stand: await cmm.goTo(to) };
    }
  }

  /** Without a speed, the tool's own. */
  async setRapid(speed?: number): Promise<void> {
    const own = this.cmm.tool.originals.get(TOOL.rapid);
    if (own !== undefined) await this.cmm.tool.set(TOOL.rapid, Math.min(own, speed ?? own));
  }
}
