import { z } from 'zod';
import { InputError } from '../../input-error.js';
import { readText } from '../text.js';

export interface DocumentKind<Schema extends z.ZodType> {
  /** What its `format` key says. */
  readonly format: string;
  /** The newest that can be read. */
  readonly version: number;
  readonly schema: Schema;
}

/** The `format` key of a JSON file, if it has one. */
export const formatOf = (path: string): string | undefined => /"format"\s*:\s*"([\w-]+)"/.exec(readText(path))?.[1];

/** Reads one of surfloop's own JSON files. Whatever is wrong with it, or with what `make` makes of it, names the file. */
export function readDocument<Schema extends z.ZodType, T>(
  path: string,
  kind: DocumentKind<Schema>,
  make: (saved: z.output<Schema>) => T,
): T {
  const text = readText(path);
  try {
    const json: unknown = JSON.parse(text);
    const stamp = z.object({ format: z.literal(kind.format), version: z.int().positive() }).safeParse(json);
    if (!stamp.success) throw new InputError(`this is not a ${kind.format.replace('-', ' ')} file.`);
    if (stamp.data.version > kind.version) {
      throw new InputError(`it has format version ${stamp.data.version}, from a newer surfloop. Upgrade to open it.`);
    }
    const saved = kind.schema.safeParse(json);
    if (!saved.success)
      throw new InputError(`${saved.error.issues[0].path.join('.')}: ${saved.error.issues[0].message}.`);
    return make(saved.data);
  } catch (error) {
    if (error instanceof SyntaxError)
      throw new InputError(`${path}: this is not valid JSON. ${error.message.replace(/\s+/g, ' ')}.`);
    if (error instanceof InputError) throw new InputError(`${path}: ${error.message}`);
    throw error;
  }
}
