/** A space stands for any run of blanks. */
export type Delimiter = ';' | '\t' | '|' | ',' | ' ';

/** Where two cut a table equally well, the earlier is meant. */
export const DELIMITERS: readonly Delimiter[] = [';', '\t', '|', ',', ' '];

export const COMMENT = /^\s*(#|\/\/|%)+/;

/** A row's fields, without quotes, padding or empty fields at the end. */
export function splitFields(line: string, delimiter: Delimiter): string[] {
  let fields: string[];
  if (line.includes('"')) fields = splitQuoted(line, delimiter);
  else if (delimiter === ' ') fields = line.trim().split(/[ \t]+/);
  else fields = line.split(delimiter);
  for (let k = 0; k < fields.length; k++) fields[k] = fields[k].trim();
  while (fields.at(-1) === '') fields.pop();
  return fields;
}

function splitQuoted(line: string, delimiter: Delimiter): string[] {
  const fields = [''];
  let quoted = false;
  for (let at = 0; at < line.length; at++) {
    const character = line[at];
    const field = fields[fields.length - 1];
    if (character === '"' && quoted && line[at + 1] === '"') fields[fields.length - 1] += line[++at];
    else if (character === '"' && (quoted || /^\s*=?$/.test(field))) {
      if (!quoted) fields[fields.length - 1] = '';
      quoted = !quoted;
    } else if (quoted || !(character === delimiter || (delimiter === ' ' && character === '\t'))) {
      fields[fields.length - 1] += character;
    } else if (delimiter !== ' ' || field !== '') fields.push('');
  }
  return fields;
}
