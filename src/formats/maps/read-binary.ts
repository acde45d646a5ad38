import type { ByteSource } from '../byte-source.js';
import { viewOf, type Scalar } from '../clouds/scalars.js';

const AT_ONCE = 1 << 14;

/** The next `count` little-endian heights. Those for which `isBlank` holds come as NaN. */
export function* binaryHeights(
  source: ByteSource,
  { size, read }: Scalar,
  count: number,
  isBlank: (height: number) => boolean = () => false,
): Generator<number> {
  for (let done = 0; done < count; done += AT_ONCE) {
    const view = viewOf(source.takeExactly(size * Math.min(AT_ONCE, count - done), 'the heights'));
    for (let at = 0; at < view.byteLength; at += size) {
      const height = read(view, at, true);
      yield isBlank(height) ? NaN : height;
    }
  }
}
