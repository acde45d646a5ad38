import { isRay, MAX_LINE } from './codec.js';

/** After this many frames in a row that lacked only their line end, each frame is taken to end a line. */
const CONVINCING = 2;

const columnsOf = (line: string): number => line.trim().split(/[\s,;]+/).length;

/**
 * One sender puts whole points in each WebSocket frame and leaves off the last line end. Another relays a stream, cut
 * anywhere. This tells them apart by what lies on either side of a frame's end, and puts back the line ends of the first.
 */
export class LineEnds {
  /** What follows the last line end. */
  private tail = '';
  /** Of a point's line, once a whole one has been seen. */
  private columns?: number;
  private hasSeenEnd = false;
  private unended = 0;

  constructor(private readonly profiles = false) {}

  restore(frame: string): string {
    if (this.unended >= CONVINCING) return /[\r\n]$/.test(frame) ? frame : `${frame}\n`;
    const first = frame.search(/[\r\n]/);
    const head = first < 0 ? frame : frame.slice(0, first);
    const isNewLine = this.tail !== '' && this.standsApart(head, first < 0);
    this.unended = isNewLine ? this.unended + 1 : 0;
    if (this.unended >= CONVINCING) return `\n${this.restore(frame)}`;
    const line = isNewLine ? head : (this.tail + head).slice(0, MAX_LINE + 1);
    if (first < 0) this.tail = line;
    else {
      this.hasSeenEnd = true;
      const lines = [
        line,
        ...frame
          .slice(first, first + MAX_LINE)
          .split(/[\r\n]+/, 4)
          .slice(0, -1),
      ];
      const whole = lines.findLast((one) => isRay(one, this.profiles));
      if (whole !== undefined) this.columns = columnsOf(whole);
      this.tail = frame.slice(Math.max(frame.lastIndexOf('\n'), frame.lastIndexOf('\r')) + 1);
    }
    return isNewLine ? `\n${frame}` : frame;
  }

  /** Whether the start of a frame is a point of its own, and not the rest of the line before. */
  private standsApart(head: string, isWholeFrame: boolean): boolean {
    const { tail, columns, profiles } = this;
    if (!isRay(head, profiles)) return false;
    // A greeting in a frame of its own.
    if (!isRay(tail, profiles)) return !this.hasSeenEnd && !isRay(tail + head, profiles);
    if (columns !== undefined) return columnsOf(tail + head) > columns;
    return isWholeFrame || columnsOf(tail) === columnsOf(head);
  }
}
