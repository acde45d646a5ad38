/** A space stands for any run of blanks. */
export type Delimiter = ';' | '\t' | '|' | ',' | ' ';

/** Where two cut a table equally well, the earlier is meant. */
export const DELIMITERS: readonly Delimiter[] = [';', '\t', '|', ',', ' '];

/** A spreadsheet's errors start with "#" too: #N/A, #DIV/0! and the like in any language, and ### for a number too wide. */
export const COMMENT = /^\s*(?!#(N\/?[ADV]\b|[\p{Lu}¡¿/0]{3,12}[!?]|#{2,20}[,;\t ]+[-+]?\d))(#|\/\/|%)+/u;

/** A row's fields, without quotes or padding. */
export function cellsOf(line: string, delimiter: Delimiter): string[] {
  let fields: string[];
  if (line.includes('"')) fields = splitQuoted(line, delimiter);
  else if (delimiter === ' ') fields = line.trim().split(/[ \t]+/);
  else fields = line.split(delimiter);
  for (let k = 0; k < fields.length; k++) fields[k] = fields[k].trim();
  return fields;
}

/** The same, without empty fields at the end. */
export function splitFields(line: string, delimiter: Delimiter): string[] {
  const fields = cellsOf(line, delimiter);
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

/** A spreadsheet's summary row has numbers in the coordinate columns, and is no point. */
export const SUMMARY = /^(grand |sub)?(totals?|sum|summe|gesamt|mean|average):?$/i;
