/** HTML or SVG that is known to be safe. */
export class Markup {
  constructor(readonly text: string) {}
}

type Piece = Markup | string | number | false | undefined | readonly Piece[];

function rendered(piece: Piece): string {
  if (piece instanceof Markup) return piece.text;
  if (typeof piece === 'object') return piece.map(rendered).join('');
  if (typeof piece === 'number') return String(Number(piece.toFixed(2)));
  return piece ? piece.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`) : '';
}

/** A template in which every string stays text. Numbers are coordinates, and are cut to two decimals. */
export const markup = (parts: TemplateStringsArray, ...pieces: Piece[]): Markup =>
  new Markup(parts.map((part, k) => part + rendered(pieces[k])).join(''));
