/** The rest of a line that answers `get <name>`. Undefined for any other line. */
export function valueIn(line: string, name: string): string | undefined {
  const label = name.split(' ')[0].toUpperCase();
  return line.startsWith(`${label} `) ? line.slice(label.length).trim() : undefined;
}

/** Whether a line accepts or refuses the command that starts with these words. Undefined for any other line. */
export function verdictIn(line: string, words: string): boolean | undefined {
  const [said, verdict] = [words.toUpperCase(), / ([AN])(?:CK|AK)\b/.exec(line)];
  if (!verdict) return undefined;
  const subject = line.slice(0, verdict.index);
  return subject === said || subject === said.split(' ')[0] ? verdict[1] === 'A' : undefined;
}

/** Versions before 2.10 answer some questions with 1 or 0, and later ones with a word. */
export const isYes = (word: string): boolean => /^(1|YES|ON)$/.test(word);

/** NaN stands for a word that is no number, such as the `######` of a parameter that does not exist. */
export const numbersIn = (text: string): number[] =>
  text.split(/\s+/).map((word) => (/^-?\d{1,9}(\.\d+)?$/.test(word) ? Number(word) : NaN));

/** The interpreter shows such a comment as a message, with each parameter's value in its place. */
export const report = (tag: string, parameters: readonly string[]): string =>
  `(debug,${[tag, ...parameters.map((name) => `#${name}`)].join(' ')})`;

export const isMiss = (error: string): boolean => /finished without making contact/i.test(error);
export const isAlreadyTripped = (error: string): boolean => /already tripped/i.test(error);
const isUnhomed = (error: string): boolean => /not homed/i.test(error);

/** LinuxCNC's own words, with advice where they need it. */
export function explained(errors: readonly string[]): string {
  const said = `LinuxCNC reports ${JSON.stringify(errors[0].slice(0, 160))}.`;
  if (errors.some(isUnhomed)) return `${said} Home the machine, or pass --home.`;
  if (errors.some((error) => /non-probe|during a jog/i.test(error)))
    return `${said} Jog the probe clear. If it met nothing, its input bounces, and needs a debounce in HAL.`;
  return said;
}
