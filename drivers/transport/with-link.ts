import { Observable, type Subscription } from 'rxjs';
import type { Link } from './link.js';
import type { Connector } from './open-link.js';

/** Holds a link open for just as long as someone is subscribed to what `use` makes of it. */
export function withLink<T>(connect: Connector, use: (link: Link) => Observable<T>): Observable<T> {
  return new Observable<T>((subscriber) => {
    const cancel = new AbortController();
    let inner: Subscription | undefined;
    connect(cancel.signal).then(
      (link) => {
        subscriber.add(() => void link.close());
        if (!subscriber.closed) inner = use(link).subscribe(subscriber);
      },
      (error: unknown) => subscriber.error(error),
    );
    return () => {
      cancel.abort();
      inner?.unsubscribe();
    };
  });
}
