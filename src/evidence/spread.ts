/** A patch must be at least this wide for its length, in standard deviations, to carry a surface. */
export const MIN_ASPECT = 1e-4;

/** Tells whether points on a plane spread in two directions, without keeping them. */
export class Spread {
  count = 0;
  private u = 0;
  private v = 0;
  private uu = 0;
  private uv = 0;
  private vv = 0;

  add(u: number, v: number): void {
    this.count++;
    this.u += u;
    this.v += v;
    this.uu += u * u;
    this.uv += u * v;
    this.vv += v * v;
  }

  /** The standard deviation across the line that fits the points best. */
  get narrowest(): number {
    const { count } = this;
    if (count < 3) return 0;
    const a = this.uu / count - (this.u / count) ** 2;
    const b = this.uv / count - (this.u / count) * (this.v / count);
    const c = this.vv / count - (this.v / count) ** 2;
    return Math.sqrt(Math.max(0, (a + c) / 2 - Math.hypot((a - c) / 2, b)));
  }
}
