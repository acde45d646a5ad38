import { catchError, concatMap, concatWith, defer, EMPTY, filter, finalize, identity, map } from 'rxjs';
import type { Observable } from 'rxjs';
import { DeviceError, type Batch, type DeviceLog, type Feedback, type Scanner } from '../device.js';
import { NoReturns, USUAL_MARKERS } from '../no-returns.js';
import { endOnSilence, type Patience } from '../scan-end.js';
import { LinkLost, type Link } from '../transport/link.js';
import type { Connector } from '../transport/open-link.js';
import { Outbox } from '../transport/outbox.js';
import { withLink } from '../transport/with-link.js';
import { LinesDecoder, MAX_PROFILE } from './codec.js';
import { FrameDecoder, type FrameFormat } from './frames.js';
import { LineEnds } from './line-ends.js';

export interface LinesOptions extends Patience {
  readonly format?: 'text' | FrameFormat;
  /** The scanner sends x and z, and each batch is to be one profile. */
  readonly profiles?: boolean;
  /** The values of z that stand for no return. */
  readonly noReturn?: readonly number[];
  /** The scanner is told where to look. */
  readonly feedback?: boolean;
}

/** A serial device that speaks this soon after the port opens was probably in mid-line. */
const ALREADY_SENDING_MS = 100;

/** A scanner that sends a line of text or a few packed numbers for each point. */
export class LinesScanner implements Scanner {
  readonly points$: Observable<Batch>;
  readonly feedback?: Feedback;
  dropped = 0;
  private readonly markers: NoReturns;
  private readonly outbox = new Outbox();

  constructor(
    connect: Connector,
    private readonly options: LinesOptions,
    private readonly log: DeviceLog,
  ) {
    this.markers = new NoReturns(options.noReturn ?? USUAL_MARKERS.text);
    this.points$ = withLink(connect, (link) => this.scan(link).pipe(this.outbox.over(link)));
    if (options.feedback) {
      this.feedback = {
        next: ({ point, normal }) => this.outbox.send(`next ${[...point, ...normal].map(plain).join(' ')}\n`),
        done: () => this.outbox.send('done\n'),
      };
    }
  }

  get noReturns(): number {
    return this.markers.count;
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
      this.feedback
        ? identity
        : endOnSilence(
            options,
            log,
            (when) =>
              new DeviceError(
                `${link.name} sent no point ${when}. ${this.noReturns > 0 ? 'No ray had a return.' : diagnosis(decoder, link, profiles)}`,
              ),
          ),
      this.markers.sift(profiles),
    );
  }

  private text(link: Link, decoder: LinesDecoder): Observable<Batch> {
    const openedAt = performance.now();
    const ends = link.kind === 'websocket' ? new LineEnds(this.options.profiles) : undefined;
    // A scanner that waits to be asked starts with a whole line, however soon it answers.
    const mayBeMidLine = link.kind === 'serial' && !this.feedback;
    return link.data$.pipe(
      concatMap((chunk, index) => {
        if (index === 0 && mayBeMidLine && performance.now() - openedAt < ALREADY_SENDING_MS) {
          decoder.discardLine();
          this.dropped++;
        }
        if (decoder.held > MAX_PROFILE)
          throw new DeviceError('a profile has over a million points. End each with an empty line.');
        const text = typeof chunk === 'string' ? chunk : chunk.toString('latin1');
        return decoder.push(ends ? ends.restore(text) : text);
      }),
      concatWith(defer(() => decoder.end())),
      filter((points) => !this.isSilence(points)),
      finalize(() => {
        this.dropped += decoder.held + Number(decoder.midLine);
        if (decoder.skipped > 0) this.log.warn(`scanner: ${skippedLines(decoder)}`);
      }),
    );
  }

  /** Lines of nan alone are counted, and keep no scan going unless they stand for a profile or answer a request. */
  private isSilence(points: Batch): boolean {
    if (this.options.profiles || this.feedback || !points.every(Number.isNaN)) return false;
    return this.markers.strip(points).length === 0;
  }

  private packed(link: Link, format: FrameFormat, profiles: boolean): Observable<Batch> {
    const decoder = new FrameDecoder(format, profiles, link.kind === 'websocket');
    return link.data$.pipe(
      filter((chunk) => typeof chunk !== 'string'),
      map((chunk) => decoder.push(chunk)),
      filter((points) => profiles || points.length > 0 || (this.feedback !== undefined && link.kind === 'websocket')),
      finalize(() => (this.dropped += Number(decoder.midPoint))),
    );
  }
}

/** With no exponent, which a small controller's parser may not take. */
const plain = (value: number): string => value.toFixed(6).replace(/^-(?=[0.]+$)/, '');

const skippedLines = ({ skipped, firstSkipped }: LinesDecoder): string =>
  `${skipped} ${skipped === 1 ? 'line was' : 'lines were'} no point, starting with ${JSON.stringify(firstSkipped)}.`;

function diagnosis(decoder: LinesDecoder, link: Link, profiles: boolean): string {
  if (decoder.skipped + decoder.held === 0 && !decoder.midLine) return 'Start the scanner, or raise scanner.timeout.';
  const form = profiles ? '"x z" and a line end, with an empty line after each profile' : '"x y z" and a line end';
  return `Each point must be ${form}. ${link.kind === 'serial' ? 'Check scanner.baud too.' : 'For packed numbers, set scanner.format.'}`;
}
