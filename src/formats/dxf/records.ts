import { InputError } from '../../input-error.js';
import { excerpt } from '../file-error.js';

interface Group {
  readonly code: number;
  readonly value: string;
  /** Of the value, from 1. */
  readonly line: number;
}

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const COMMENT = 999;

/** The groups from one code 0 to the next: an entity, a table's entry or the start of a section. */
export class DxfRecord {
  readonly groups: Group[] = [];
  /** A POLYLINE's vertices. */
  readonly vertices: DxfRecord[] = [];

  constructor(
    readonly type: string,
    readonly line: number,
  ) {}

  text(code: number): string | undefined {
    return this.groups.find((group) => group.code === code)?.value;
  }

  /** With no `fallback`, the group must be there. */
  number(code: number, fallback?: number): number {
    const group = this.groups.find((one) => one.code === code);
    if (group) return numberIn(group);
    if (fallback === undefined) throw this.error(`has no group ${code}`);
    return fallback;
  }

  numbers(code: number): number[] {
    return this.groups.filter((group) => group.code === code).map(numberIn);
  }

  error(problem: string): InputError {
    return new InputError(`the ${excerpt(this.type).slice(1, -1)} at line ${this.line} ${problem}.`);
  }
}

export function numberIn({ value, line }: Group): number {
  // A real has no thousands separator in DXF, so a comma is the decimal mark of the program's locale.
  const text = value.replace(',', '.');
  if (!NUMBER.test(text) || Math.abs(Number(text)) > 1e30)
    throw new InputError(`line ${line} should hold a number, and holds ${excerpt(value)}.`);
  return Number(text);
}

/** The records of each section of an ASCII DXF file. A section's first record is its own start. */
export function sectionsOf(text: string): Map<string, DxfRecord[]> {
  if (text.startsWith('AutoCAD Binary DXF')) throw new InputError('this is binary DXF. Save it as ASCII DXF.');
  if (/^AC10\d\d/.test(text)) throw new InputError('this is a DWG file. Save it as ASCII DXF.');
  const lines = text.split('\n');
  const sections = new Map<string, DxfRecord[]>();
  let records: DxfRecord[] = [];
  let current: DxfRecord | undefined;
  for (let at = 0; at < lines.length - 1; at += 2) {
    while (at < lines.length - 1 && lines[at].trim() === '') at++;
    if (at === lines.length - 1) break;
    if (!/^\s*-?\d+\s*$/.test(lines[at]))
      throw new InputError(
        `this is not DXF: line ${at + 1} should hold a group code, and holds ${excerpt(lines[at])}.`,
      );
    const [code, value, line] = [Number(lines[at]), lines[at + 1].trim(), at + 2];
    if (code !== 0) {
      if (code !== COMMENT) current?.groups.push({ code, value, line });
      continue;
    }
    current = new DxfRecord(value.toUpperCase(), line);
    if (current.type === 'EOF') break;
    if (current.type === 'SECTION') records = [current];
    else if (current.type === 'ENDSEC') sections.set(records.at(0)?.text(2)?.toUpperCase() ?? '', records.splice(0));
    else if (current.type === 'VERTEX') records.at(-1)?.vertices.push(current);
    else records.push(current);
  }
  if (records.length > 0) throw new InputError('the file is cut short: its last section has no end.');
  if (!sections.has('ENTITIES')) throw new InputError('this is not a DXF drawing: it has no ENTITIES section.');
  return sections;
}
