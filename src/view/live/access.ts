import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';

const LOOPBACK = ['127.0.0.1', 'localhost', '::1'];

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Decides who may see the page, whose controls move a machine. */
export class Access {
  readonly token = randomBytes(18).toString('base64url');

  /** @param host What the server listens on. */
  constructor(private readonly host: string) {}

  /** The request's path, or undefined if it is refused. */
  admit({ url = '', headers: { host = '', origin } }: IncomingMessage): string | undefined {
    if (!/^[\w.:[\]-]+$/.test(host) || !url.startsWith('/') || !URL.canParse(`http://${host}${url}`)) return undefined;
    const asked = new URL(`http://${host}${url}`);
    const name = asked.hostname.replace(/^\[|\]$/g, '');
    // Another site can point a name of its own at this machine, but not an address.
    const isOurs =
      LOOPBACK.includes(name) || name === this.host.toLowerCase() || (!LOOPBACK.includes(this.host) && isIP(name) > 0);
    const hasToken = timingSafeEqual(digest(asked.searchParams.get('token') ?? ''), digest(this.token));
    return isOurs && hasToken && (origin === undefined || origin === asked.origin)
      ? url.replace(/\?.*/, '')
      : undefined;
  }
}
