import { defer, fromEvent, NEVER, of, type Observable } from 'rxjs';

/** Emits when the signal is aborted, or at once if it has been. */
export const aborted = (signal?: AbortSignal): Observable<unknown> =>
  defer(() => (!signal ? NEVER : signal.aborted ? of(true) : fromEvent(signal, 'abort')));
