import type { ByteSource } from '../byte-source.js';

/** An array of numbers stays as its bytes. Arrays of strings and of objects are passed over. */
export type GwyObject = Map<string, number | string | Buffer | GwyObject | undefined>;

/** In bytes, by the letter of a type. A capital letter is an array of that type. */
const SIZES: Partial<Record<string, number>> = { b: 1, c: 1, i: 4, q: 8, d: 8 };
const MAX_DEPTH = 32;

/** Gwyddion's serialized object at byte `start`: a type's name, a length, and then components with a name, a letter and a value. */
export function parseGwyObject(source: ByteSource, bytes: Buffer, start: number): GwyObject {
  let at = start;
  const damaged = (): Error => source.error(`it is damaged or cut short at byte ${at}.`);
  const take = (count: number): Buffer => {
    if (count < 0 || at + count > bytes.length) throw damaged();
    return bytes.subarray(at, (at += count));
  };
  const string = (): string => {
    const text = take(bytes.indexOf(0, at) - at).toString();
    at++;
    return text;
  };
  const value = (letter: string, depth: number): ReturnType<GwyObject['get']> => {
    if (letter === 's') return string();
    if (letter === 'o') return object(depth + 1);
    if (letter === 'i') return take(4).readInt32LE();
    if (letter === 'd') return take(8).readDoubleLE();
    const [single, size] = [letter.toLowerCase(), SIZES[letter.toLowerCase()]];
    if (!size && letter !== 'S' && letter !== 'O') throw damaged();
    const count = letter === single ? 1 : take(4).readUInt32LE();
    if (size) return take(size * count);
    for (let k = 0; k < count; k++) value(single, depth);
    return undefined;
  };
  const object = (depth: number): GwyObject => {
    if (depth > MAX_DEPTH) throw damaged();
    string();
    const components: GwyObject = new Map();
    for (const end = take(4).readUInt32LE() + at; at < end;)
      components.set(string(), value(take(1).toString('latin1'), depth));
    return components;
  };
  return object(0);
}
