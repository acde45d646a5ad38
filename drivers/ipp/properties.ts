import { ERROR, number, numberIn } from './codec.js';
import { ServerError, type Conversation } from './conversation.js';

/** The server's ways of saying that it has no such command or property. */
const UNSUPPORTED = new Set([501, 502, 505, 506, 507, 508, 509, 510]);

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

/** The tool's numbers. The next session inherits them, so those that are changed can be put back. */
export class Properties {
  private readonly originals = new Map<string, number | undefined>();
  private readonly current = new Map<string, { readonly asked: number; readonly taken: number }>();

  constructor(private readonly talk: Conversation) {}

  async get(name: string): Promise<number | undefined> {
    return numberIn(await askOptional(this.talk, `GetProp(${name}())`), name);
  }

  /** The value before any change of ours. */
  async original(name: string): Promise<number | undefined> {
    return this.originals.has(name) ? this.originals.get(name) : this.get(name);
  }

  /** Returns the value that the server took, which it clamps to the tool's range. NaN if it will not say. */
  async set(name: string, value: number): Promise<number> {
    const known = this.current.get(name);
    if (known?.asked === value) return known.taken;
    this.originals.set(name, await this.original(name));
    const { warnings } = await this.talk.ask(`SetProp(${name}(${number(value)}))`);
    const taken = warnings.includes(ERROR.outOfRange) ? ((await this.get(name)) ?? NaN) : value;
    this.current.set(name, { asked: value, taken });
    return taken;
  }

  async restore(): Promise<void> {
    for (const [name, value] of this.originals) if (value !== undefined) await this.set(name, value);
  }
}
