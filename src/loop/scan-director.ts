import { setImmediate, setTimeout } from 'node:timers/promises';
import { Observable, type MonoTypeOperatorFunction } from 'rxjs';
import { DeviceError, type Batch, type DeviceLog, type Feedback, type View } from '../../drivers/device.js';
import type { Look } from '../plan/views/footprint.js';
import type { Advice } from './estimator/view-adviser.js';
import { Answer } from './scan-answer.js';

/** How a scanner is told where to look. Times are in seconds. */
export interface Steering {
  readonly feedback: Feedback;
  /** A silence this long ends a view. */
  readonly pause: number;
  /** A request that gets no answer had nothing in view: in `timeout` until one has been answered, and then in `idle`. */
  readonly timeout: number;
  readonly idle: number;
}

export interface Advising {
  readonly advise: (looks: readonly Look[]) => Promise<Advice>;
  /** Sees each piece of advice as it is acted on. */
  readonly onAdvice: (advice: Advice) => void;
  readonly log: DeviceLog;
}

/** A scanner that has never answered is given up after this many requests. */
const FIRST_TRIES = 3;
/** One that has is asked for a place where it saw points, after this many requests in a row with no answer. */
const UNPROVED = 3;
const POLL_MS = 10;

/** Tells a scanner where to look, one request at a time, and ends its scan when no view would help. */
export class ScanDirector {
  /** The requests that were sent. */
  views = 0;
  private readonly looks: Look[] = [];
  private readonly ended = new AbortController();
  private answer?: Answer;
  /** The latest view that gave points, and the requests with no answer since. */
  private proof?: View;
  private unanswered = 0;
  private isDone = false;

  constructor(
    private readonly steering: Steering,
    private readonly advising: Advising,
  ) {}

  /** Passes the scanner's batches on, and completes when the scan is done. However it ends, the scanner is told. */
  direct(): MonoTypeOperatorFunction<Batch> {
    return (points$) =>
      new Observable<Batch>((subscriber) => {
        const listening = points$.subscribe({
          next: (points) => {
            this.answer?.add(points);
            subscriber.next(points);
          },
          error: (error: unknown) => subscriber.error(error),
          complete: () => {
            if (!this.isDone)
              this.advising.log.warn(
                'scanner: it ended the scan before it was told to, so some of the part may be unseen.',
              );
            subscriber.complete();
          },
        });
        this.run().then(
          () => subscriber.complete(),
          (error: unknown) => this.ended.signal.aborted || subscriber.error(error),
        );
        return () => {
          this.ended.abort();
          this.sayDone().catch(() => undefined);
          listening.unsubscribe();
        };
      });
  }

  private get patience(): 'timeout' | 'idle' {
    return this.looks.some(({ isAnswered }) => isAnswered) ? 'idle' : 'timeout';
  }

  private async run(): Promise<void> {
    for (;;) {
      const advice = await this.advice();
      if (this.unanswered >= (advice.next ? UNPROVED : 1) && this.proof) await this.prove(this.proof);
      this.advising.onAdvice(advice);
      if (!advice.next) return this.sayDone();
      const look = await this.ask(advice.next);
      this.looks.push(look);
      if (this.looks.length >= FIRST_TRIES && this.patience === 'timeout')
        throw this.silence(`none of ${FIRST_TRIES} requests`);
    }
  }

  /** Points that come while the advice is worked out belong to the last view, and have it worked out once more. */
  private async advice(): Promise<Advice> {
    const { answer, looks, advising, ended } = this;
    const before = answer?.batches;
    let advice = await advising.advise(looks);
    if (answer && answer.batches !== before) {
      await this.paused(answer);
      [looks[looks.length - 1], this.unanswered] = [answer.look, 0];
      advice = await advising.advise(looks);
    }
    ended.signal.throwIfAborted();
    return advice;
  }

  private async ask({ point, normal }: View): Promise<Look> {
    const answer = (this.answer = new Answer([point[0], point[1]]));
    this.views++;
    await this.steering.feedback.next({ point, normal });
    const deadline = performance.now() + 1000 * this.steering[this.patience];
    await this.until(() => answer.batches > 0 || performance.now() >= deadline);
    await this.paused(answer);
    const { look } = answer;
    this.unanswered = look.isAnswered ? 0 : this.unanswered + 1;
    if (look.spans) this.proof = { point, normal };
    return look;
  }

  /** A scanner that has died looks like one that sees nothing, and all that is left of the part would pass for a hole. */
  private async prove(view: View): Promise<void> {
    const look = await this.ask(view);
    if (!look.isAnswered)
      throw this.silence(`none of the last ${this.unanswered} requests, even where it had seen points`);
    this.looks.push(look);
  }

  private paused(answer: Answer): Promise<void> {
    return this.until(() => performance.now() - answer.lastAt >= 1000 * this.steering.pause);
  }

  /** It looks only after the links have been read, so that a stall of our own is not taken for the scanner's silence. */
  private async until(holds: () => boolean): Promise<void> {
    const { signal } = this.ended;
    do {
      await setTimeout(POLL_MS, undefined, { signal });
      await setImmediate(undefined, { signal });
    } while (!holds());
  }

  private async sayDone(): Promise<void> {
    if (this.isDone) return;
    this.isDone = true;
    await this.steering.feedback.done();
  }

  private silence(which: string): DeviceError {
    return new DeviceError(
      `it answered ${which}, in ${this.steering[this.patience]} s each. With scanner.feedback, it must send points for ` +
        `each view that it is asked for. If it takes longer to get there, raise scanner.${this.patience}.`,
    );
  }
}
