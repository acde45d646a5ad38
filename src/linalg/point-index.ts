const key = new Float64Array(3);
const words = new Int32Array(key.buffer);

/** Gives each distinct triple of numbers the next free number. A `Map` would be many times larger, and full at 16 million. */
export class PointIndex {
  count = 0;
  private triples = new Float64Array(3 * 1024);
  /** Open addressing. Each holds a triple's number plus 1. */
  private slots = new Int32Array(2048);

  numberOf(x: number, y: number, z: number): number {
    const slot = this.find(x, y, z);
    if (this.slots[slot] > 0) return this.slots[slot] - 1;
    this.triples.set(key, 3 * this.count);
    this.slots[slot] = ++this.count;
    if (3 * this.count === this.triples.length) this.grow();
    return this.count - 1;
  }

  private find(x: number, y: number, z: number): number {
    const { slots, triples } = this;
    // Adding 0 turns -0 into 0.
    [key[0], key[1], key[2]] = [x + 0, y + 0, z + 0];
    let hash = 0;
    for (let k = 0; k < 6; k++) hash = Math.imul(hash ^ (hash >>> 15) ^ words[k] ^ (words[k] >>> 16), 0x9e3779b1);
    for (let slot = (hash ^ (hash >>> 15)) & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      const at = 3 * slots[slot] - 3;
      if (at < 0 || (triples[at] === x && triples[at + 1] === y && triples[at + 2] === z)) return slot;
    }
  }

  private grow(): void {
    const old = this.triples;
    (this.triples = new Float64Array(2 * old.length)).set(old);
    this.slots = new Int32Array(2 * this.slots.length);
    for (let k = 0; k < this.count; k++) this.slots[this.find(old[3 * k], old[3 * k + 1], old[3 * k + 2])] = k + 1;
  }
}
