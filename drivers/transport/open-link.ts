import { DeviceError } from '../device.js';
import { ADDRESS_FORMS, parseAddress } from './address.js';
import { linkCause, LinkLost, type Link } from './link.js';
import { openSerial } from './serial.js';
import { openTcp } from './tcp.js';
import { openWebSocket } from './websocket.js';

export interface LinkOptions {
  readonly port: string;
  readonly baud: number;
  /** In seconds. */
  readonly timeout: number;
}

/** Opens a link. Drivers take one of these, and so work over any transport. */
export type Connector = (cancel?: AbortSignal) => Promise<Link>;

export function connector({ port, baud, timeout }: LinkOptions): Connector {
  return async (cancel) => {
    const address = parseAddress(port);
    if (!address) throw new DeviceError(`"${port}" is not ${ADDRESS_FORMS}.`);
    const name = port.replace(/\/\/[^/]*@/, '//');
    const deadline = AbortSignal.timeout(Math.ceil(1000 * timeout));
    const signal = cancel ? AbortSignal.any([deadline, cancel]) : deadline;
    try {
      if (address.kind === 'serial') return await openSerial(address.path, baud);
      if (address.kind === 'tcp') return await openTcp(address.host, address.port, name, signal);
      return await openWebSocket(address.url, name, signal);
    } catch (error) {
      const cause = deadline.aborted ? `there was no answer in ${timeout} s.` : linkCause(error);
      throw new LinkLost(`cannot connect to ${name}: ${cause}`);
    }
  };
}
