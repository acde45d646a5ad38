export type Address =
  | { readonly kind: 'tcp'; readonly host: string; readonly port: number }
  | { readonly kind: 'websocket'; readonly url: URL }
  | { readonly kind: 'serial'; readonly path: string };

export const ADDRESS_FORMS = 'a serial device such as /dev/ttyUSB0 or COM3, tcp://host:port or ws://host:port/path';

/** Undefined if the text has none of the `ADDRESS_FORMS`. */
export function parseAddress(text: string): Address | undefined {
  if (!text.includes('://')) {
    const hostAndPort = /^[\w.-]+:\d+$/.test(text);
    return text.trim() === '' || hostAndPort ? undefined : { kind: 'serial', path: text };
  }
  if (!URL.canParse(text)) return undefined;
  const url = new URL(text);
  if (url.protocol === 'ws:' || url.protocol === 'wss:') return { kind: 'websocket', url };
  if (url.protocol !== 'tcp:' || url.port === '') return undefined;
  return { kind: 'tcp', host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port) };
}
