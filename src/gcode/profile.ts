/** Samples are made so fine that a chord over three steps is within this share of the tolerance. */
const FINENESS = 1 / 4;
/** The share of the tolerance that is spent at the samples. The rest covers what lies between them, and rounding. */
const SPENT = 0.9;
/** Ends the refinement at a crease, where each level leaves a third of the error. */
const DEEPEST = 12;

/** Heights along a straight move, at rising shares of its length. Between them it counts as straight. */
export class Profile {
  readonly shares: number[] = [];
  readonly heights: number[] = [];

  constructor(private readonly tolerance: number) {}

  add(share: number, height: number): void {
    if (share <= (this.shares.at(-1) ?? -1)) return;
    this.shares.push(share);
    this.heights.push(height);
  }

  /** Samples a smooth stretch, in at least `steps` steps. */
  follow(from: number, to: number, steps: number, heightAt: (share: number) => number): void {
    // Two inner samples show any cubic, where one in the middle would miss an S.
    const refine = (a: number, za: number, b: number, zb: number, depth: number): void => {
      const [s, t] = [(2 * a + b) / 3, (a + 2 * b) / 3];
      const [zs, zt] = [heightAt(s), heightAt(t)];
      const off = Math.max(Math.abs(zs - (2 * za + zb) / 3), Math.abs(zt - (za + 2 * zb) / 3));
      if (off > FINENESS * this.tolerance && depth < DEEPEST) {
        refine(a, za, s, zs, depth + 1);
        refine(s, zs, t, zt, depth + 1);
        return refine(t, zt, b, zb, depth + 1);
      }
      this.add(s, zs);
      this.add(t, zt);
      this.add(b, zb);
    };
    let [share, height] = [from, heightAt(from)];
    this.add(share, height);
    for (let k = 1; k <= steps; k++) {
      const next = k === steps ? to : from + ((to - from) * k) / steps;
      const nextHeight = heightAt(next);
      refine(share, height, next, nextHeight, 0);
      [share, height] = [next, nextHeight];
    }
  }

  /** The samples at which chords end, each chord being the longest that keeps within the tolerance. */
  chordEnds(): number[] {
    const [{ shares, heights }, slack] = [this, SPENT * this.tolerance];
    const ends: number[] = [];
    for (let start = 0; start < shares.length - 1; start = ends[ends.length - 1]) {
      // The slopes at which a chord from the start passes all the samples so far.
      let [least, most, end] = [-Infinity, Infinity, start + 1];
      for (let k = start + 1; k < shares.length && least <= most; k++) {
        const [run, rise] = [shares[k] - shares[start], heights[k] - heights[start]];
        if (rise / run >= least && rise / run <= most) end = k;
        least = Math.max(least, (rise - slack) / run);
        most = Math.min(most, (rise + slack) / run);
      }
      ends.push(end);
    }
    return ends;
  }
}
