import { createRequire } from 'node:module';
import { withoutHandlers } from '../without-handlers.js';
import { checkSize } from './recording.js';

export type Unpack = (packed: Uint8Array, size: number) => Uint8Array;

const require = createRequire(import.meta.url);

const LOADERS = {
  async lz4(): Promise<Unpack> {
    // A damaged chunk leaves the module's one context in mid-frame, so each file gets a module of its own.
    const path = require.resolve('@foxglove/wasm-lz4');
    Reflect.deleteProperty(require.cache, path);
    const unpack = createRequire(import.meta.url)(path) as Unpack & { isLoaded: Promise<unknown> };
    await unpack.isLoaded;
    return unpack;
  },
  async zstd(): Promise<Unpack> {
    const zstd = require('@foxglove/wasm-zstd') as { decompress: Unpack; isLoaded: Promise<unknown> };
    await zstd.isLoaded;
    return zstd.decompress;
  },
  async bz2(): Promise<Unpack> {
    const Bzip2 = require('@foxglove/wasm-bz2') as { init(): Promise<{ decompress: Unpack }> };
    const bzip2 = await withoutHandlers(() => Bzip2.init());
    return (packed, size) => bzip2.decompress(packed, size);
  },
};

/** The decoders believe the size that a chunk claims, so it is held against the limit, and then against what came out. */
export async function unpacker(compression: keyof typeof LOADERS): Promise<Unpack> {
  const unpack = await LOADERS[compression]();
  return (packed, size) => {
    checkSize(size);
    const bytes = unpack(packed, size);
    if (bytes.length !== size) throw new Error(`a chunk of ${size} bytes unpacks to ${bytes.length}`);
    return bytes;
  };
}
