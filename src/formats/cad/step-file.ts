import { MILLIMETRES, type Units } from '../units.js';

const SI_PREFIXES: Partial<Record<Units, string>> = { mm: '.MILLI.', cm: '.CENTI.', um: '.MICRO.', m: '$' };
const LINE_WIDTH = 100;

/** ISO 10303-21 wants a decimal point in every real, and a capital E. */
export function real(value: number): string {
  const [digits, exponent] = String(value).split('e') as [string, string?];
  return `${digits}${digits.includes('.') ? '' : '.'}${exponent === undefined ? '' : `E${exponent}`}`;
}

/** A string literal. Only printable ASCII may stand in a file; all else is written as hexadecimal code points. */
export function quoted(text: string): string {
  const escaped = text.replace(/['\\]|[^ -~]/gu, (character) => {
    if (character === "'" || character === '\\') return character + character;
    const code = (character.codePointAt(0) ?? 0).toString(16).toUpperCase();
    return code.length > 4 ? `\\X4\\${code.padStart(8, '0')}\\X0\\` : `\\X2\\${code.padStart(4, '0')}\\X0\\`;
  });
  return `'${escaped}'`;
}

export const list = (items: readonly (string | number)[]): string => `(${items.join(',')})`;

/** The numbered entities of an AP214 file, and the product and units that every such file needs. */
export class StepFile {
  private readonly entities: string[] = [];

  /** Returns the entity's reference, such as #12. */
  add(entity: string): string {
    const reference = `#${this.entities.length + 1}`;
    this.entities.push(`${reference}=${entity};`);
    return reference;
  }

  /**
   * The finished file, with one product whose shape is a `representation` of one item.
   * @param gap How far its edges may be from their faces.
   */
  finish(representation: string, item: string, units: Units, name: string, gap = 0): string {
    const label = quoted(name);
    const application = this.add(`APPLICATION_CONTEXT('core data for automotive mechanical design processes')`);
    this.add(`APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,${application})`);
    const mechanical = this.add(`PRODUCT_CONTEXT('',${application},'mechanical')`);
    const product = this.add(`PRODUCT(${label},${label},'',(${mechanical}))`);
    this.add(`PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(${product}))`);
    const formation = this.add(`PRODUCT_DEFINITION_FORMATION('','',${product})`);
    const design = this.add(`PRODUCT_DEFINITION_CONTEXT('part definition',${application},'design')`);
    const definition = this.add(`PRODUCT_DEFINITION('design','',${formation},${design})`);
    const shape = this.add(`PRODUCT_DEFINITION_SHAPE('','',${definition})`);
    const geometry = this.add(`${representation}(${label},(${item}),${this.context(units, gap)})`);
    this.add(`SHAPE_DEFINITION_REPRESENTATION(${shape},${geometry})`);
    return [
      'ISO-10303-21;',
      'HEADER;',
      `FILE_DESCRIPTION(('Digitized geometry'),'2;1');`,
      `FILE_NAME(${label},'${new Date().toISOString().slice(0, 19)}',(''),(''),'surfloop','surfloop','');`,
      `FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));`,
      'ENDSEC;',
      'DATA;',
      ...this.entities.map(wrapped),
      'ENDSEC;',
      'END-ISO-10303-21;\n',
    ].join('\n');
  }

  private context(units: Units, gap: number): string {
    const length = this.lengthUnit(units);
    const angle = this.add('(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))');
    const solidAngle = this.add('(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())');
    const accuracy = this.add(
      `UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(${real(Math.max(gap, 1e-7 / MILLIMETRES[units]))}),${length},` +
        `'distance_accuracy_value','')`,
    );
    return this.add(
      `(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT((${accuracy}))` +
        `GLOBAL_UNIT_ASSIGNED_CONTEXT((${length},${angle},${solidAngle}))REPRESENTATION_CONTEXT('',''))`,
    );
  }

  private lengthUnit(units: Units): string {
    const prefix = SI_PREFIXES[units];
    if (prefix) return this.add(`(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(${prefix},.METRE.))`);
    const size = this.add(
      `LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(${real(MILLIMETRES[units])}),${this.lengthUnit('mm')})`,
    );
    const dimensions = this.add('DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)');
    const name = units === 'in' ? 'INCH' : 'FOOT';
    return this.add(`(CONVERSION_BASED_UNIT('${name}',${size})LENGTH_UNIT()NAMED_UNIT(${dimensions}))`);
  }
}

/** Some readers have short line buffers. Lines break after commas, and never inside a string. */
function wrapped(entity: string): string {
  if (entity.length <= LINE_WIDTH) return entity;
  const lines = [''];
  for (const piece of entity.match(/(?:'[^']*'|[^,'])+,?/g) ?? []) {
    if (lines[lines.length - 1].length + piece.length > LINE_WIDTH && lines[0] !== '') lines.push('  ');
    lines[lines.length - 1] += piece;
  }
  return lines.join('\n');
}
