/** Three bytes of LZF stand for at most 264. */
export const MOST_EXPANSION = 88;

/** Fills `target` from an LZF stream. Returns where in the stream it went wrong, if it did. */
export function unpackLzf(packed: Uint8Array, target: Uint8Array): number | undefined {
  let [from, to] = [0, 0];
  while (from < packed.length) {
    const start = from;
    const control = packed[from++];
    const isLiteral = control < 32;
    let length = isLiteral ? control + 1 : (control >> 5) + 2 + (control >> 5 === 7 ? packed[from++] : 0);
    const back = isLiteral ? 0 : ((control & 31) << 8) + packed[from++] + 1;
    if (!(to + length <= target.length && back <= to && from + (isLiteral ? length : 0) <= packed.length)) return start;
    for (; length > 0; length--, to++) target[to] = isLiteral ? packed[from++] : target[to - back];
  }
  return to === target.length ? undefined : from;
}
