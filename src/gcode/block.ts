import { Refusal } from './refusal.js';

/** A word such as `X1.5`, or anything else that a line may hold, such as a comment. */
export interface Token {
  /** In upper case, and empty for what is no word. */
  readonly letter: string;
  readonly value: number;
  /** As it was written, with the blanks before it. */
  readonly text: string;
}

/** One line of a program. Its tokens' texts add up to the line. */
export interface Block {
  readonly tokens: readonly Token[];
  /** The values of its words, but for G and M, which may come several times. */
  readonly words: Readonly<Partial<Record<string, number>>>;
  readonly g: readonly number[];
  readonly m: readonly number[];
  /** It starts with a slash, so that a switch on the machine decides whether it is run. */
  readonly isOptional: boolean;
}

export const AXES = ['X', 'Y', 'Z'] as const;

/** A controller ignores blanks, even within a number. Ctrl-Z ends a file from DOS. */
// eslint-disable-next-line no-control-regex
const TOKEN = /[ \t]*(?:([A-Za-z])[ \t]*([+-]?(?:[ \t]*[\d.])+)|\([^)]*\)?|;[^]*|\x1a|$)/y;
const OPENING = /^[ \t]*(?:%[^]*|\/\d?)/;
/** No machine travels this far, in millimetres or in inches. */
const LARGEST = 1e7;

export function parseBlock(line: string): Block {
  const [tokens, g, m]: [Token[], number[], number[]] = [[], [], []];
  const words: Partial<Record<string, number>> = {};
  const opening = OPENING.exec(line)?.[0] ?? '';
  if (opening) tokens.push({ letter: '', value: NaN, text: opening });
  for (let at = opening.length; at < line.length; at += tokens[tokens.length - 1].text.length) {
    TOKEN.lastIndex = at;
    const match: readonly (string | undefined)[] | null = TOKEN.exec(line);
    if (!match) throw unreadable(line.slice(at).trimStart(), 'O' in words);
    const [text = '', name = '', digits = ''] = match;
    const letter = name.toUpperCase();
    const value = name ? Number(digits) || Number(digits.replace(/[ \t]/g, '')) : NaN;
    tokens.push({ letter, value, text });
    if (!letter) continue;
    if (!(Math.abs(value) < LARGEST) && letter !== 'N' && letter !== 'O') throw unreadable(text.trim(), false);
    if (letter === 'G') g.push(value);
    else if (letter === 'M') m.push(value);
    else if (letter in words) throw new Refusal(`it has two ${letter} words.`);
    else words[letter] = value;
  }
  return { tokens, words, g, m, isOptional: opening.trimStart().startsWith('/') };
}

function unreadable(rest: string, isAfterLabel: boolean): Refusal {
  const shown = JSON.stringify(rest.slice(0, 40));
  const cure = 'which only the controller can work out. Post the program as plain moves.';
  if (isAfterLabel || /^o\s*</i.test(rest)) return new Refusal(`${shown} belongs to a subroutine or a loop, ${cure}`);
  if (/^[a-z]?[\s+-]*(?:#|[a-z]*\s*\[)/i.test(rest))
    return new Refusal(`${shown} uses a parameter or an expression, ${cure}`);
  if (/^,\d/.test(rest)) return new Refusal(`${shown} follows a number. G-code needs a decimal point, not a comma.`);
  return new Refusal(`${shown} is not G-code that can be read.`);
}

export const namesAxis = ({ words }: Block): boolean => 'X' in words || 'Y' in words || 'Z' in words;
