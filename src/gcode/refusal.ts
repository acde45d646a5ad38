import { InputError } from '../input-error.js';

/** Why a line cannot be levelled safely. */
export class Refusal extends Error {
  /** @param line The line at fault, if that is not the one being read. */
  constructor(
    reason: string,
    readonly line?: number,
  ) {
    super(reason);
  }
}

/** A program that cannot be followed, with the line at fault. */
export class ProgramError extends InputError {
  /** @param line From 1. */
  constructor(
    readonly line: number,
    readonly reason: string,
    file?: string,
  ) {
    super(`${file === undefined ? 'Line' : `${file}, line`} ${line}: ${reason}`);
  }
}

/** Gives a refusal its line. Any other error stays as it is. */
export const atLine = (error: unknown, line: number): unknown =>
  error instanceof Refusal ? new ProgramError(error.line ?? line, error.message) : error;
