import { Encoder } from 'cbor-x';
import type { WebSocket } from 'ws';
import { z } from 'zod';
import type { Request, Scene, Stage } from '../scene.js';

const request = z.union([
  z.strictObject({ do: z.enum(['ready', 'pause', 'resume', 'end-scan', 'stop']) }),
  z.strictObject({ do: z.literal('seek'), touch: z.int().min(0) }),
]);

const cbor = new Encoder({ useRecords: false, variableMapSize: true });
/** Scenes are at least this far apart, and so far apart that making them takes at most this share of the time. */
const [PERIOD_MS, BUSY_SHARE] = [120, 0.03];
const POLICY_VIOLATION = 1008;

function parsed(text: string): Request | undefined {
  try {
    return request.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

/** Answers one page. Returns a function that sends it a last scene and closes. */
export function serveViewer(socket: WebSocket, stage: Stage): () => void {
  let sent: Partial<Scene> = {};
  let timer: NodeJS.Timeout | undefined;
  let due = 0;
  const send = (): void => {
    const startedAt = performance.now();
    const scene = stage.scene();
    socket.send(
      cbor.encode(
        Object.fromEntries(Object.entries(scene).filter(([part, value]) => value !== sent[part as keyof Scene])),
      ),
    );
    due = startedAt + Math.max(PERIOD_MS, Math.min(1000, (performance.now() - startedAt) / BUSY_SHARE));
    [sent, timer] = [scene, undefined];
  };
  socket.on('message', (data: Buffer) => {
    const asked = parsed(data.toString());
    if (!asked) socket.close(POLICY_VIOLATION, 'That is no request.');
    else if (asked.do !== 'ready') stage.handle(asked);
    else if (socket.bufferedAmount < 1 << 20) timer ??= setTimeout(send, Math.max(0, due - performance.now()));
  });
  socket.on('error', () => undefined).on('close', () => clearTimeout(timer));
  return () => {
    clearTimeout(timer);
    send();
    socket.close(1000);
  };
}
