/** A line of G-code: the numbers of its G and M words, and the value of each other letter. */
export interface Block {
  readonly g: readonly number[];
  readonly m: readonly number[];
  readonly values: Readonly<Partial<Record<string, number>>>;
}

export const withoutComments = (line: string): string => line.replace(/\([^)]*\)?|;.*|\s/g, '').toUpperCase();

/** `letter` or `number` says which of the two was expected and not found. */
export function parseBlock(line: string): Block | 'letter' | 'number' {
  const block = { g: [] as number[], m: [] as number[], values: {} as Partial<Record<string, number>> };
  for (let rest = withoutComments(line); rest !== '';) {
    const word = /^([A-Z])([-+]?(?:\d+\.?\d*|\.\d+))?/.exec(rest);
    if (!word) return 'letter';
    if (!word[2]) return 'number';
    const value = Number(word[2]);
    if (word[1] === 'G') block.g.push(value);
    else if (word[1] === 'M') block.m.push(value);
    else block.values[word[1]] = value;
    rest = rest.slice(word[0].length);
  }
  return block;
}
