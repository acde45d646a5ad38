import { Refusal, type Conversation } from './conversation.js';

/** What is read from the controller once. Lengths are in millimetres. */
export interface Settings {
  readonly firmware: string;
  /** Millimetres in one unit of its reports. */
  readonly scale: number;
  readonly resolution: number;
  readonly coarsestStep: number;
  /** Of the slowest axis. */
  readonly acceleration?: number;
  readonly maxFeed?: number;
  /** grblHAL can be set to leave the work offset out of its reports. */
  readonly reportsOffset: boolean;
}

const WCO_BIT = 32;

export async function readSettings(talk: Conversation, decimals: number): Promise<Settings> {
  const optional = (line: string): Promise<Map<string, string>> =>
    talk.ask(line).catch((error: unknown) => {
      if (error instanceof Refusal) return new Map<string, string>();
      throw error;
    });
  // The first $I spoils any half line that a pulled cable left in the buffer. A bare line end would run it.
  await optional('$I');
  const info = await optional('$I');
  const identity = [...info.values()].join(' ');
  talk.dialect = /FluidNC/i.test(identity) ? 'FluidNC' : /grblHAL/i.test(identity) ? 'grblHAL' : 'GRBL';

  const values = await optional('$$');
  const smallest = (first: number): number | undefined => {
    const found = [0, 1, 2].map((axis) => Number(values.get(`$${first + axis}`))).filter((value) => value > 0);
    return found.length > 0 ? Math.min(...found) : undefined;
  };
  const inches = values.has('$13') ? values.get('$13') === '1' : decimals === 4;
  const scale = inches ? 25.4 : 1;
  return {
    firmware: `${talk.dialect} ${info.get('VER')?.split(':')[0] ?? ''}`.trim(),
    scale,
    resolution: Math.max(1 / (Number(values.get('$102')) || Infinity), scale * 10 ** -decimals),
    acceleration: smallest(120),
    maxFeed: smallest(110),
    reportsOffset: talk.dialect !== 'grblHAL' || (Number(values.get('$10')) & WCO_BIT) !== 0,
    coarsestStep: 1 / (smallest(100) ?? 40),
  };
}
