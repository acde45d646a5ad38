import type { Position } from '../../drivers/device.js';

/** Each error's default severity and fixed text. */
const ERRORS = {
  1: [2, 'Illegal tag'],
  6: [2, 'Transaction aborted (Use ClearAllErrors To Continue)'],
  8: [3, 'Protocol error'],
  500: [3, 'Emergency stop'],
  501: [3, 'Unsupported command'],
  502: [3, 'Incorrect arguments'],
  503: [9, 'Controller communications failure'],
  504: [1, 'Argument out of range'],
  507: [3, 'Illegal command'],
  509: [3, 'Bad argument'],
  510: [3, 'Bad property'],
  514: [2, 'Use ClearAllErrors to continue'],
  1001: [2, 'Illegal touch'],
  1006: [2, 'Surface not found'],
  1008: [3, 'Target position out of machine volume'],
  1009: [3, 'Air pressure out of range'],
  1010: [2, 'Vector has no norm'],
} as const;

export class IppFault extends Error {
  /** @param reason What NIST's server adds to the origin. */
  constructor(
    readonly number: keyof typeof ERRORS,
    readonly reason?: string,
  ) {
    super(ERRORS[number][1]);
  }

  text(origin: string): string {
    return `Error(${ERRORS[this.number][0]}, ${String(this.number).padStart(4, '0')}, ${origin}, "${this.message}")`;
  }
}

/** The arguments of a call such as `GoTo(X(1), Y(2))`: for each name, its numbers. */
export function parseArguments(text: string): Map<string, number[]> {
  const found = new Map<string, number[]>();
  const rest = text.replace(/([A-Za-z][\w.]*)\s*\(([^()]*)\)/g, (_, name: string, list: string) => {
    found.set(name, list.trim() === '' ? [] : list.split(',').map(parseNumber));
    return '';
  });
  if (!/^[\s,]*$/.test(rest)) throw new IppFault(502);
  return found;
}

function parseNumber(field: string): number {
  const match = /^\s*[-+]?(\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?\s*$/.exec(field);
  if (!match || match[1].replace('.', '').length > 16) throw new IppFault(509);
  return Number(field);
}

export function positionFrom(args: ReadonlyMap<string, number[]>, otherwise: Position): Position {
  const on = (axis: number): number => args.get('XYZ'[axis])?.at(0) ?? otherwise[axis];
  return [on(0), on(1), on(2)];
}

export const field = (name: string, ...values: number[]): string =>
  `${name}(${values.map((value) => Number(value.toFixed(5))).join(', ')})`;
