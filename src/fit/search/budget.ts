/** A long search, which hands back a line of progress now and then so that its caller can do other things. */
export type Work<Result> = Generator<string, Result>;

export interface Limits {
  /** A search that runs out of time gives the best that it has. The default is 60. */
  readonly seconds?: number;
  /** So does one that is aborted. */
  readonly signal?: AbortSignal;
}

const DEFAULT_SECONDS = 60;

export class Budget {
  /** Why the search was cut short, if it was. */
  cut?: 'time' | 'interrupted';
  private readonly deadline: number;

  constructor(
    private readonly limits: Limits = {},
    private readonly whole?: Budget,
  ) {
    this.deadline = Date.now() + 1000 * (limits.seconds ?? DEFAULT_SECONDS);
  }

  get isSpent(): boolean {
    const cut = this.limits.signal?.aborted ? 'interrupted' : Date.now() >= this.deadline ? 'time' : undefined;
    if (cut) (this.whole ?? this).cut = cut;
    return cut !== undefined;
  }

  /** An even share of the time that is left, for the first of `parts` searches. */
  share(parts: number): Budget {
    return new Budget({ ...this.limits, seconds: (this.deadline - Date.now()) / 1000 / parts }, this.whole ?? this);
  }
}

export function finish<Result>(work: Work<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}
