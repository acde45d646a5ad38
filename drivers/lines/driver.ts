import { catchError, concatWith, defer, EMPTY, filter, finalize, map, throwError, throwIfEmpty, timeout } from 'rxjs';
import type { Observable } from 'rxjs';
import { DeviceError, type DeviceLog, type Scanner } from '../device.js';
import { LinkLost, type Link } from '../transport/link.js';
import type { Connector } from '../transport/open-link.js';
import { withLink } from '../transport/with-link.js';
import { LinesDecoder } from './codec.js';

export interface LinesOptions {
  /** Seconds to wait for the first point. */
  readonly timeout: number;
  /** Seconds without a point that end the scan. */
  readonly idle: number;
}

/** A serial device that speaks this soon after the port opens was probably in mid-line. */
const ALREADY_SENDING_MS = 100;

/** A scanner that sends one `x y z` line for each point. */
export class LinesScanner implements Scanner {
  readonly points$: Observable<Float64Array>;
  dropped = 0;

  constructor(
    connect: Connector,
    private readonly options: LinesOptions,
    private readonly log: DeviceLog,
  ) {
    this.points$ = withLink(connect, (link) => this.scan(link));
  }

  private scan(link: Link): Observable<Float64Array> {
    const { options, log } = this;
    const decoder = new LinesDecoder();
    const openedAt = performance.now();
    let heard = false;
    const noPoints = (when: string): DeviceError =>
      new DeviceError(`${link.name} sent no point ${when}. ${diagnosis(decoder, link)}`);

    return link.data$.pipe(
      map((chunk) => {
        if (!heard && link.kind === 'serial' && performance.now() - openedAt < ALREADY_SENDING_MS) {
          decoder.discardLine();
          this.dropped++;
        }
        heard = true;
        return decoder.push(typeof chunk === 'string' ? chunk : chunk.toString('latin1'));
      }),
      // After a clean close the last line is whole, with or without a line end. After any other end it may not be.
      concatWith(defer(() => [decoder.push('\n')])),
      filter((points) => points.length > 0),
      catchError((error: unknown) => {
        if (!(error instanceof LinkLost && link.kind === 'serial')) throw error;
        log.warn(`scanner: ${link.name} hung up, which ends the scan.`);
        return EMPTY;
      }),
      timeout({
        first: 1000 * options.timeout,
        each: 1000 * options.idle,
        with: ({ seen }) => {
          if (seen === 0) return throwError(() => noPoints(`in ${options.timeout} s`));
          log.info(`scanner: silent for ${options.idle} s, which ends the scan.`);
          return EMPTY;
        },
      }),
      throwIfEmpty(() => noPoints('before it closed')),
      finalize(() => {
        if (decoder.midLine) this.dropped++;
        if (decoder.skipped > 0) log.warn(`scanner: ${skippedLines(decoder)}`);
      }),
    );
  }
}

const skippedLines = ({ skipped, firstSkipped }: LinesDecoder): string =>
  `${skipped} ${skipped === 1 ? 'line was' : 'lines were'} not "x y z", starting with ${JSON.stringify(firstSkipped)}.`;

function diagnosis(decoder: LinesDecoder, link: Link): string {
  if (decoder.skipped === 0 && !decoder.midLine) return 'Start the scanner, or raise scanner.timeout.';
  return `Each point must be "x y z" and a line end.${link.kind === 'serial' ? ' Check scanner.baud too.' : ''}`;
}
