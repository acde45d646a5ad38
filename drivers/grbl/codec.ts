import type { Position } from '../device.js';

/** Lengths are in the controller's report units, which follow $13 and not G20 or G21. */
export interface Status {
  /** Such as Idle, Run, Hold:0 or Alarm. */
  readonly state: string;
  readonly position: Position;
  readonly frame: 'machine' | 'work';
  /** Sent only now and then, and always in the first report after it changes. */
  readonly offset?: Position;
  readonly probePressed: boolean;
  /** Three for millimetres and four for inches. */
  readonly decimals: number;
  /** The feed override in per cent. Sent only now and then, and soon after it changes. */
  readonly override?: number;
  /** It has both a machine and a work position, as only Smoothieware and its fork for the Carvera send. */
  readonly smoothie: boolean;
}

export type Reply =
  | { readonly kind: 'ok' | 'noise' }
  | { readonly kind: 'error' | 'alarm'; readonly code: number }
  | { readonly kind: 'banner'; readonly version: string }
  | ({ readonly kind: 'status' } & Status)
  /** A line such as `[G54:1,2,3]` or `$13=0`, whose names are `G54` and `$13`. */
  | { readonly kind: 'value'; readonly name: string; readonly text: string };

export const REALTIME = { status: '?', hold: '!', reset: '\x18' } as const;

/** FluidNC mixes these WebSocket text frames in with the controller's output. */
export const HOUSEKEEPING = /^((current|active)_?id|ping)\b/i;

const NUMBER = /^-?\d+(\.\d+)?$/;

/** The first three of any number of axes. */
export function parseAxes(text = ''): Position | undefined {
  const fields = text.split(',');
  if (fields.length < 3 || !fields.every((field) => NUMBER.test(field) && field.length < 14)) return undefined;
  return [Number(fields[0]), Number(fields[1]), Number(fields[2])];
}

export function parseReply(line: string): Reply {
  if (line === 'ok') return { kind: 'ok' };
  const fault = /^(error|ALARM):(\d+)$/.exec(line);
  if (fault) return { kind: fault[1] === 'error' ? 'error' : 'alarm', code: Number(fault[2]) };
  const banner = /^Grbl(?:HAL)? (\d\S*)/.exec(line);
  if (banner) return { kind: 'banner', version: banner[1] };
  const value = /^\[([^:\]]+):(.*)\]$/.exec(line) ?? /^(\$[\w/]+)=(.*)$/.exec(line);
  if (value) return { kind: 'value', name: value[1], text: value[2] };
  return parseStatus(line) ?? { kind: 'noise' };
}

function parseStatus(line: string): Reply | undefined {
  const match = /^<([A-Z][a-z]+(?::\d+)?)\|(.*)>$/.exec(line);
  if (!match) return undefined;
  const fields = new Map(match[2].split('|').map((field) => field.split(':') as [string, string | undefined]));
  const text = fields.get('MPos') ?? fields.get('WPos') ?? '';
  const position = parseAxes(text);
  return (
    position && {
      kind: 'status',
      state: match[1],
      position,
      frame: fields.has('MPos') ? 'machine' : 'work',
      offset: parseAxes(fields.get('WCO')),
      probePressed: fields.get('Pn')?.includes('P') ?? false,
      override: Number(/^(\d{1,3}),\d+,\d+$/.exec(fields.get('Ov') ?? '')?.[1]) || undefined,
      smoothie: fields.has('MPos') && fields.has('WPos'),
      decimals: /\.(\d*)/.exec(text)?.[1].length ?? 0,
    }
  );
}

/** A machine position, and whether the probe triggered there. */
export interface ProbeLine {
  readonly position: Position;
  readonly hit: boolean;
}

/** From the text of a PRB line. */
export function parseProbe(text = ''): ProbeLine | undefined {
  const [axes, flag] = text.split(':');
  const position = parseAxes(axes);
  return position && (flag === '0' || flag === '1') ? { position, hit: flag === '1' } : undefined;
}
