import { Decoder } from 'cbor-x';
import type { Request, Scene } from '../scene.js';

export interface Listener {
  readonly onScene: (change: Partial<Scene>) => void;
  /** `silent`: the link is open, but nothing has come for a while. */
  readonly onLink: (state: 'up' | 'silent' | 'closed') => void;
}

const SILENCE_MS = 5000;
const RETRY_MS = 2000;
const cbor = new Decoder({ useRecords: false });

/** Keeps asking for scenes, and returns a way to send requests. A link that breaks is tried again. */
export function connect({ onScene, onLink }: Listener): (request: Request) => void {
  let socket: WebSocket;
  let watchdog = 0;
  const send = (request: Request): void => {
    if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(request));
  };
  const ask = (): void => {
    send({ do: 'ready' });
    watchdog = window.setTimeout(() => onLink('silent'), SILENCE_MS);
  };
  const open = (): void => {
    socket = new WebSocket(`ws://${location.host}/live${location.search}`);
    socket.binaryType = 'arraybuffer';
    socket.onopen = ask;
    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
      clearTimeout(watchdog);
      onScene(cbor.decode(new Uint8Array(data)) as Partial<Scene>);
      onLink('up');
      if (socket.readyState === WebSocket.OPEN) ask();
    };
    socket.onclose = ({ wasClean }) => {
      clearTimeout(watchdog);
      onLink('closed');
      if (!wasClean) setTimeout(open, RETRY_MS);
    };
  };
  open();
  return send;
}
