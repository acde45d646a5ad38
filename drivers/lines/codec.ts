export const MAX_LINE = 4096;

const NUMBER = String.raw`([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)`;
/** One kind of separator to a line, so that "1,5 2,5 3,5" is never read as 1, 5, 2. */
const POINT_FORMS = [String.raw`[ \t]+`, String.raw`[ \t]*,[ \t]*`, String.raw`[ \t]*;[ \t]*`].map(
  (gap) => new RegExp(String.raw`^\s*${NUMBER}${gap}${NUMBER}${gap}${NUMBER}(?:${gap}|\s*$)`, 'i'),
);

/** Turns `x y z` text, cut anywhere, into points. Further columns, empty lines and # comments are ignored. */
export class LinesDecoder {
  /** Lines that were no point. */
  skipped = 0;
  firstSkipped?: string;
  private pending = '';
  private discarding = false;

  /** Whether a line has begun and not ended. */
  get midLine(): boolean {
    return this.pending.trim() !== '';
  }

  /** Throws away all up to the next line end. */
  discardLine(): void {
    this.pending = '';
    this.discarding = true;
  }

  push(text: string): Float64Array {
    const lines = (this.pending + text).split(/[\r\n]/);
    this.pending = lines.pop() ?? '';
    if (this.discarding) this.discarding = lines.shift() === undefined;
    const points = new Float64Array(3 * lines.length);
    let length = 0;
    for (const line of lines) length += this.parse(line, points, length);
    if (this.pending.length > MAX_LINE && !this.discarding) {
      this.skip(this.pending);
      this.discarding = true;
    }
    if (this.discarding) this.pending = '';
    return points.subarray(0, length);
  }

  private parse(line: string, points: Float64Array, at: number): number {
    for (const form of line.length > MAX_LINE ? [] : POINT_FORMS) {
      const match = form.exec(line);
      if (!match) continue;
      for (let axis = 0; axis < 3; axis++) points[at + axis] = Number(match[1 + axis]);
      if (Number.isFinite(points[at] + points[at + 1] + points[at + 2])) return 3;
    }
    if (line.length > MAX_LINE || !/^\s*(#|$)/.test(line)) this.skip(line);
    return 0;
  }

  private skip(line: string): void {
    this.skipped++;
    this.firstSkipped ??= line.slice(0, 60);
  }
}
