import { ERROR, number, numberIn } from './codec.js';
import { ServerError, type Conversation } from './conversation.js';

/** The server's ways of saying that it has no such command, property or transformation. */
const UNSUPPORTED = new Set([501, 502, 505, 506, 507, 508, 509, 510, 1013]);

/** The settings that the driver changes, in the order in which it changes them. */
export const TOOL = {
  approach: 'Tool.PtMeasPar.Approach',
  retract: 'Tool.PtMeasPar.Retract',
  speed: 'Tool.PtMeasPar.Speed',
  search: 'Tool.PtMeasPar.Search',
  rapid: 'Tool.GoToPar.Speed',
} as const;

/** Asks something that a server need not know. The error that the question itself raises is cleared. */
export async function askOptional(talk: Conversation, command: string): Promise<ReadonlyMap<string, string>> {
  try {
    return (await talk.ask(command)).values;
  } catch (error) {
    if (!(error instanceof ServerError && error.command && UNSUPPORTED.has(error.fault.number))) throw error;
    await talk.ask('ClearAllErrors()');
    return new Map();
  }
}

/** The tool's numbers. The next session inherits them, so those that are changed are put back. */
export class Properties {
  /** What `restore` puts back. */
  readonly originals = new Map<string, number>();
  /** The tool has what a killed run left, and nothing tells what it had before. */
  originalsLost = false;
  private surveyed = false;
  /** What the server has. It is NaN from the moment a change is sent until it is confirmed. */
  private readonly current = new Map<string, { readonly asked: number; readonly taken: number }>();

  constructor(private readonly talk: Conversation) {}

  async get(name: string): Promise<number | undefined> {
    return numberIn(await askOptional(this.talk, `GetProp(${name}())`), name);
  }

  /**
   * Finds the originals, once. Every run first puts Approach and Retract at their lowest, and puts them back last, so
   * these two show whether a run was killed in between.
   */
  async survey(recalled: Readonly<Partial<Record<string, number>>> = {}): Promise<void> {
    if (this.surveyed) return;
    for (const name of Object.values(TOOL)) {
      const value = await this.get(name);
      if (value === undefined) continue;
      this.originals.set(name, value);
      this.current.set(name, { asked: value, taken: value });
    }
    const [approach = NaN, retract = NaN] = [TOOL.approach, TOOL.retract].map((name) => this.originals.get(name));
    const fixed = approach === (await this.get(`${TOOL.approach}.Max`));
    const lowApproach = approach <= (await this.nearest(TOOL.approach, 0));
    const lowRetract = retract < 0 || retract <= (await this.nearest(TOOL.retract, -1));
    const untouchedRetract = !fixed && retract === recalled[TOOL.retract];
    if (recalled[TOOL.speed] === undefined) this.originalsLost = lowApproach && lowRetract && !fixed;
    else if (lowApproach && (lowRetract || untouchedRetract)) {
      for (const [name, value] of this.originals) this.originals.set(name, recalled[name] ?? value);
    }
    this.surveyed = true;
  }

  /** The value that the server would take for a low one, with the setting left as it is. NaN if it will not say. */
  async nearest(name: string, low: number): Promise<number> {
    const before = this.current.get(name)?.taken;
    const least = before === undefined ? undefined : await this.get(`${name}.Min`);
    if (least !== undefined) return Math.max(least, low);
    const taken = await this.set(name, low);
    if (before !== undefined) await this.set(name, before);
    return taken;
  }

  /** Returns the value that the server took, which it clamps to the tool's range. NaN if it will not say. */
  async set(name: string, value: number): Promise<number> {
    const known = this.current.get(name);
    if (known?.asked === value || known?.taken === value) return known.taken;
    this.current.set(name, { asked: NaN, taken: NaN });
    const { warnings } = await this.talk.ask(`SetProp(${name}(${number(value)}))`);
    const taken = warnings.includes(ERROR.outOfRange) ? ((await this.get(name)) ?? NaN) : value;
    this.current.set(name, { asked: value, taken });
    return taken;
  }

  /** An error that stands in the way is cleared, as the next session's start would clear it. */
  async restore(): Promise<void> {
    let failure: ServerError | undefined;
    for (const [name, value] of [...this.originals].reverse()) {
      for (let tries = 2; tries > 0; tries--) {
        try {
          await this.set(name, value);
          break;
        } catch (error) {
          if (!(error instanceof ServerError)) throw error;
          if (tries === 1) failure = error;
          await this.talk.ask('ClearAllErrors()');
        }
      }
    }
    if (failure) throw failure;
  }
}
