import { defer, finalize, type MonoTypeOperatorFunction } from 'rxjs';
import type { Link } from './link.js';

/** Holds the latest request for a device, and sends it on each link that opens, since a broken one may have lost it. */
export class Outbox {
  private link?: Link;
  private latest?: string;
  private waiting: (() => void)[] = [];

  /** Resolves when a link has taken it, or has taken a later one in its place. */
  send(request: string): Promise<void> {
    this.latest = request;
    return this.link?.write(request) ?? new Promise((sent) => this.waiting.push(sent));
  }

  /** Uses a link for as long as the stream that is read from it lasts. */
  over<T>(link: Link): MonoTypeOperatorFunction<T> {
    return (read$) =>
      defer(() => {
        this.link = link;
        const waiting = this.waiting.splice(0);
        if (this.latest !== undefined) void link.write(this.latest).then(() => waiting.forEach((sent) => sent()));
        return read$.pipe(finalize(() => this.link === link && (this.link = undefined)));
      });
  }
}
