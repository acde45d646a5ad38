export const MAX_LINE = 4096;
/** A profile that goes on for longer than this lacks its end. */
export const MAX_PROFILE = 1 << 20;

const NUMBER = String.raw`([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)`;
/** One kind of separator to a line, so that "1,5 2,5 3,5" is never read as 1, 5, 2. */
const forms = (numbers: number): RegExp[] =>
  [String.raw`[ \t]+`, String.raw`[ \t]*,[ \t]*`, String.raw`[ \t]*;[ \t]*`].map(
    (gap) => new RegExp(String.raw`^\s*${Array(numbers).fill(NUMBER).join(gap)}(?:${gap}|\s*$)`, 'i'),
  );
const [POINT_FORMS, PROFILE_FORMS] = [forms(3), forms(2)];
/** A ray with no return has nan or inf among its numbers. */
const noReturn = (numbers: number): RegExp =>
  new RegExp(String.raw`^\s*(?:${NUMBER}[\s,;]+){0,${numbers - 1}}[-+]?(?:nan|inf(?:inity)?)\b`, 'i');
const [NO_POINT, NO_PROFILE_POINT] = [noReturn(3), noReturn(2)];

/** Whether a line stands for a ray, with a return or without. */
export const isRay = (line: string, profiles: boolean): boolean =>
  line.length <= MAX_LINE &&
  (profiles ? [...PROFILE_FORMS, NO_PROFILE_POINT] : [...POINT_FORMS, NO_POINT]).some((form) => form.test(line));

/**
 * Turns text, cut anywhere, into points. A line is `x y z`, or for a profile scanner `x z`, where an empty line ends
 * each profile. Further columns and # comments are ignored. A ray with no return comes out as NaN.
 */
export class LinesDecoder {
  /** Lines that were no point. */
  skipped = 0;
  firstSkipped?: string;
  private pending = '';
  private discarding = false;
  private afterReturn = false;
  private numbers: number[] = [];

  constructor(private readonly profiles = false) {}

  /** Whether a line has begun and not ended. */
  get midLine(): boolean {
    return this.pending.trim() !== '';
  }

  /** The points of a profile that has not ended. */
  get held(): number {
    return this.numbers.length / 3;
  }

  /** Throws away all up to the next line end. */
  discardLine(): void {
    this.pending = '';
    this.discarding = true;
  }

  /** Returns the points so far, or each profile that has ended. */
  push(text: string): Float64Array[] {
    const fresh = this.afterReturn ? text.replace(/^\n/, '') : text;
    if (text !== '') this.afterReturn = text.endsWith('\r');
    const lines = (this.pending + fresh).split(/\r\n?|\n/);
    this.pending = lines.pop() ?? '';
    if (this.discarding) this.discarding = lines.shift() === undefined;
    const batches: Float64Array[] = [];
    for (const line of lines) {
      if (!this.profiles || line.trim() !== '') this.parse(line);
      else if (this.held > 0) batches.push(this.flush());
    }
    if (this.pending.length > MAX_LINE && !this.discarding) {
      this.skip(this.pending);
      this.discarding = true;
    }
    if (this.discarding) this.pending = '';
    return this.profiles || this.held === 0 ? batches : [this.flush()];
  }

  /** After a clean close, the last line and the last profile are whole. */
  end(): Float64Array[] {
    return this.push('\r\n\r\n');
  }

  private flush(): Float64Array {
    const points = Float64Array.from(this.numbers);
    this.numbers = [];
    return points;
  }

  private parse(line: string): void {
    const { profiles, numbers } = this;
    for (const form of line.length > MAX_LINE ? [] : profiles ? PROFILE_FORMS : POINT_FORMS) {
      const match = form.exec(line);
      if (!match) continue;
      const [x, y, z] = profiles
        ? [Number(match[1]), 0, Number(match[2])]
        : [Number(match[1]), Number(match[2]), Number(match[3])];
      if (Number.isFinite(x + y + z)) return void numbers.push(x, y, z);
    }
    // A ray with no return keeps its profile from being empty, and so from being passed over.
    if ((profiles ? NO_PROFILE_POINT : NO_POINT).test(line.slice(0, MAX_LINE))) numbers.push(NaN, NaN, NaN);
    else if (line.length > MAX_LINE || !/^\s*(#|$)/.test(line)) this.skip(line);
  }

  private skip(line: string): void {
    this.skipped++;
    this.firstSkipped ??= line.slice(0, 60);
  }
}
