import { real } from './step-file.js';
import { MILLIMETRES, type Units } from '../units.js';

const UNIT_FLAGS: Record<Units, readonly [flag: number, name: string]> = {
  in: [1, 'INCH'],
  mm: [2, 'MM'],
  ft: [4, 'FT'],
  m: [6, 'M'],
  um: [9, 'UM'],
  cm: [10, 'CM'],
};

/** Digits 3 to 6 of a directory entry's status: whether another entity owns it, and whether it lies in parameter space. */
export const STATUS = { free: '00000000', owned: '00010000', ownedFlat: '00010500' } as const;

/** IGES has only ASCII, so accents are taken off and other letters become underscores. */
function hollerith(text: string): string {
  const plain = text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^ -~]/gu, '_')
    .slice(0, 60);
  return `${plain.length}H${plain}`;
}

/** Fields with commas between them and a semicolon last, on lines of at most `width`. */
function packed(fields: readonly (string | number)[], width: number): string[] {
  const lines = [''];
  fields.forEach((field, k) => {
    const text = `${field}${k === fields.length - 1 ? ';' : ','}`;
    if (lines[lines.length - 1].length + text.length > width) lines.push('');
    lines[lines.length - 1] += text;
  });
  return lines.map((line) => line.padEnd(width));
}

const columns = (...fields: (string | number)[]): string => fields.map((field) => String(field).padStart(8)).join('');
const numbered = (lines: readonly string[], section: string): string[] =>
  lines.map((line, k) => `${line.padEnd(72)}${section}${String(k + 1).padStart(7)}`);

/** The directory and the parameters of an IGES 5.3 file. */
export class IgesFile {
  private readonly directory: string[] = [];
  private readonly parameters: string[] = [];

  /** Returns the entity's pointer. */
  add(type: number, fields: readonly (string | number)[], status: string): number {
    const pointer = this.directory.length + 1;
    const lines = packed([type, ...fields], 64);
    this.directory.push(
      columns(type, this.parameters.length + 1, 0, 0, 0, 0, 0, 0, status),
      columns(type, 0, 0, lines.length, 0, '', '', '', 0),
    );
    for (const line of lines) this.parameters.push(line + columns(pointer));
    return pointer;
  }

  /**
   * @param reach The largest coordinate.
   * @param gap How far its edges may be from their faces.
   */
  finish(units: Units, name: string, reach: number, gap = 0): string {
    const [flag, unitName] = UNIT_FLAGS[units];
    const date = hollerith(new Date().toISOString().replace(/[-:]/g, '').replace('T', '.').slice(0, 15));
    const [label, system] = [hollerith(name), hollerith('surfloop')];
    const precision = [32, 38, 6, 308, 15];
    const global = [
      '1H,',
      '1H;',
      label,
      label,
      system,
      system,
      ...precision,
      label,
      '1.',
      flag,
      hollerith(unitName),
      1,
      '0.',
      date,
    ];
    global.push(real(Math.max(gap, 1e-7 / MILLIMETRES[units])), real(reach), '', '', 11, 0, date);
    const sections = Object.entries({
      S: ['Digitized geometry'],
      G: packed(global, 72),
      D: this.directory,
      P: this.parameters,
    });
    const tally = sections.map(([letter, { length }]) => `${letter}${String(length).padStart(7)}`).join('');
    return `${[...sections.flatMap(([letter, lines]) => numbered(lines, letter)), ...numbered([tally], 'T')].join('\n')}\n`;
  }
}
