const REDRAW_MS = 80;
const LOG_EVERY_MS = 5000;
const PREFIXES = { info: '', warn: 'warning: ', error: 'error: ' };

type Level = keyof typeof PREFIXES;

/** Text from files and devices must not move the cursor or change the terminal. */
const printable = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, '?');

type Rows = Record<string, string | false | undefined>;

/** A headline, and under it each label that has a value. */
export function labelled(headline: string, rows: Rows): string {
  const shown = Object.entries(rows).filter((row): row is [string, string] => Boolean(row[1]));
  const width = Math.max(...shown.map(([label]) => label.length));
  const indented = (value: string): string => value.replaceAll('\n', `\n${' '.repeat(width + 4)}`);
  return [headline, ...shown.map(([label, value]) => `  ${label.padEnd(width)}  ${indented(value)}`)].join('\n');
}

/** The lines of a table, with its columns lined up. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('  ')
      .trimEnd(),
  );
}

/** Results go to stdout. Logs and the progress line go to stderr: plain on a terminal, and otherwise JSON lines with the sentence first. */
export class Terminal {
  readonly log: Record<Level, (message: string) => void> = {
    info: (message) => this.write('info', message),
    warn: (message) => this.write('warn', message),
    error: (message) => this.write('error', message),
  };
  private readonly interactive = process.stderr.isTTY;
  private shownAt = this.interactive ? -Infinity : performance.now();
  private lineInUse = false;

  progress(text: string): void {
    const now = performance.now();
    if (now - this.shownAt < (this.interactive ? REDRAW_MS : LOG_EVERY_MS)) return;
    this.shownAt = now;
    if (!this.interactive) return this.log.info(text);
    process.stderr.write(`\r${text.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    this.lineInUse = true;
  }

  print(text: string): void {
    this.clearProgress();
    process.stdout.write(`${printable(text)}\n`);
  }

  summary(headline: string, rows: Rows): void {
    this.print(labelled(headline, rows));
  }

  /** A question, with the cursor left after it. */
  prompt(text: string): void {
    this.clearProgress();
    if (this.interactive) process.stderr.write(printable(text));
    else this.log.info(text);
  }

  clearProgress(): void {
    if (this.lineInUse) process.stderr.write('\r\x1b[K');
    this.lineInUse = false;
  }

  private write(level: Level, message: string): void {
    this.clearProgress();
    const line = this.interactive
      ? PREFIXES[level] + printable(message)
      : JSON.stringify({ level, msg: message, time: Date.now() });
    process.stderr.write(`${line}\n`);
  }
}
