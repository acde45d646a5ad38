import { catchError, concatMap, concatWith, defer, EMPTY, filter, finalize, map } from 'rxjs';
import type { Observable } from 'rxjs';
import { DeviceError, type Batch, type DeviceLog, type Scanner } from '../device.js';
import { endOnSilence, type Patience } from '../scan-end.js';
import { LinkLost, type Link } from '../transport/link.js';
import type { Connector } from '../transport/open-link.js';
import { withLink } from '../transport/with-link.js';
import { LinesDecoder, MAX_PROFILE } from './codec.js';
import { FrameDecoder, type FrameFormat } from './frames.js';

export interface LinesOptions extends Patience {
  readonly format?: 'text' | FrameFormat;
  /** The scanner sends x and z, and each batch is to be one profile. */
  readonly profiles?: boolean;
}

/** A serial device that speaks this soon after the port opens was probably in mid-line. */
const ALREADY_SENDING_MS = 100;

/** A scanner that sends a line of text or a few packed numbers for each point. */
export class LinesScanner implements Scanner {
  readonly points$: Observable<Batch>;
  dropped = 0;

  constructor(
    connect: Connector,
    private readonly options: LinesOptions,
    private readonly log: DeviceLog,
  ) {
    this.points$ = withLink(connect, (link) => this.scan(link));
  }

  private scan(link: Link): Observable<Batch> {
    const { options, log } = this;
    const { format = 'text', profiles = false } = options;
    const decoder = new LinesDecoder(profiles);
    return (format === 'text' ? this.text(link, decoder) : this.packed(link, format, profiles)).pipe(
      catchError((error: unknown) => {
        if (!(error instanceof LinkLost && link.kind === 'serial')) throw error;
        log.warn(`scanner: ${link.name} hung up, which ends the scan.`);
        return EMPTY;
      }),
      endOnSilence(
        options,
        log,
        (when) => new DeviceError(`${link.name} sent no point ${when}. ${diagnosis(decoder, link, profiles)}`),
      ),
    );
  }

  private text(link: Link, decoder: LinesDecoder): Observable<Batch> {
    const openedAt = performance.now();
    return link.data$.pipe(
      concatMap((chunk, index) => {
        if (index === 0 && link.kind === 'serial' && performance.now() - openedAt < ALREADY_SENDING_MS) {
          decoder.discardLine();
          this.dropped++;
        }
        if (decoder.held > MAX_PROFILE)
          throw new DeviceError('a profile has over a million points. End each with an empty line.');
        return decoder.push(typeof chunk === 'string' ? chunk : chunk.toString('latin1'));
      }),
      concatWith(defer(() => decoder.end())),
      finalize(() => {
        this.dropped += decoder.held + Number(decoder.midLine);
        if (decoder.skipped > 0) this.log.warn(`scanner: ${skippedLines(decoder)}`);
      }),
    );
  }

  private packed(link: Link, format: FrameFormat, profiles: boolean): Observable<Batch> {
    const decoder = new FrameDecoder(format, profiles, link.kind === 'websocket');
    return link.data$.pipe(
      filter((chunk) => typeof chunk !== 'string'),
      map((chunk) => decoder.push(chunk)),
      filter((points) => profiles || points.length > 0),
      finalize(() => (this.dropped += Number(decoder.midPoint))),
    );
  }
}

const skippedLines = ({ skipped, firstSkipped }: LinesDecoder): string =>
  `${skipped} ${skipped === 1 ? 'line was' : 'lines were'} no point, starting with ${JSON.stringify(firstSkipped)}.`;

function diagnosis(decoder: LinesDecoder, link: Link, profiles: boolean): string {
  if (decoder.skipped + decoder.held === 0 && !decoder.midLine) return 'Start the scanner, or raise scanner.timeout.';
  const form = profiles ? '"x z" and a line end, with an empty line after each profile' : '"x y z" and a line end';
  return `Each point must be ${form}. ${link.kind === 'serial' ? 'Check scanner.baud too.' : 'For packed numbers, set scanner.format.'}`;
}
