/** A slot holds two keys, and their number plus 1. */
const SLOT = 3;

/** Numbers pairs of 32-bit keys in the order that they come, by open addressing. */
export class KeyIndex {
  count = 0;
  /** They are at most half full. */
  private slots = new Int32Array(SLOT * 1024);
  private mask = 1023;

  /** The two keys of each number. */
  get keys(): Int32Array {
    const { slots } = this;
    const keys = new Int32Array(2 * this.count);
    for (let at = 0; at < slots.length; at += SLOT) {
      if (slots[at + 2] === 0) continue;
      keys[2 * slots[at + 2] - 2] = slots[at];
      keys[2 * slots[at + 2] - 1] = slots[at + 1];
    }
    return keys;
  }

  has(first: number, second: number): boolean {
    return this.slots[this.find(first, second) + 2] > 0;
  }

  numberOf(first: number, second: number): number {
    const at = this.find(first, second);
    if (this.slots[at + 2] > 0) return this.slots[at + 2] - 1;
    this.put(at, first, second, ++this.count);
    if (2 * this.count > this.mask) this.grow();
    return this.count - 1;
  }

  private find(first: number, second: number): number {
    const { slots, mask } = this;
    for (let slot = hashOf(first, second) & mask; ; slot = (slot + 1) & mask) {
      const at = SLOT * slot;
      if (slots[at + 2] === 0 || (slots[at] === first && slots[at + 1] === second)) return at;
    }
  }

  private put(at: number, first: number, second: number, value: number): void {
    this.slots[at] = first;
    this.slots[at + 1] = second;
    this.slots[at + 2] = value;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length);
    this.mask = 2 * this.mask + 1;
    for (let at = 0; at < old.length; at += SLOT)
      if (old[at + 2] > 0) this.put(this.find(old[at], old[at + 1]), old[at], old[at + 1], old[at + 2]);
  }
}

function hashOf(first: number, second: number): number {
  const hash = Math.imul(Math.imul(second, 0x85ebca6b) ^ first, 0x9e3779b1);
  return hash ^ (hash >>> 15);
}
