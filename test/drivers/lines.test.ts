import { lastValueFrom, toArray } from 'rxjs';
import { expect, test } from 'vitest';
import { LinesDecoder, MAX_LINE } from '../../drivers/lines/codec.js';
import { LinesScanner } from '../../drivers/lines/driver.js';
import { LineEnds } from '../../drivers/lines/line-ends.js';
import { parseAddress } from '../../drivers/transport/address.js';
import { connector } from '../../drivers/transport/open-link.js';
import { eventually, start, tcpServer } from '../support/command.js';
import { webSocketServer } from '../support/web-socket-server.js';

const TEXT = 'Scanner v2\r\n1 2 3\n# note\n\n-1.5e1,.5, 2.\r\n4;5;6;99\r7\t8\t9 0.3\n1,5 2,5 3,5\n1 2 nan\n1 2 3x\n';

async function scan(port, options = {}) {
  const settings = { port, baud: 115200, timeout: 30, idle: 30, ...options };
  const scanner = new LinesScanner(connector(settings), settings, { info: () => undefined, warn: () => undefined });
  const batches = await lastValueFrom(scanner.points$.pipe(toArray()));
  return { numbers: batches.flatMap((batch) => [...batch]), dropped: scanner.dropped };
}

test('the decoder gives the same points wherever the text is cut', () => {
  for (let a = 0; a <= TEXT.length; a++) {
    for (let b = a; b <= TEXT.length; b += 3) {
      const decoder = new LinesDecoder();
      const numbers = [TEXT.slice(0, a), TEXT.slice(a, b), TEXT.slice(b)].flatMap((piece) =>
        decoder.push(piece).flatMap((batch) => [...batch]),
      );
      expect([numbers.join(' '), decoder.skipped]).toEqual(['1 2 3 -15 0.5 2 4 5 6 7 8 9 NaN NaN NaN', 3]);
    }
  }
});

test('an endless line is skipped once, and its tail is no point', () => {
  const decoder = new LinesDecoder();
  for (let k = 0; k < 100; k++) decoder.push('1 '.repeat(MAX_LINE));
  expect([...decoder.push('1 2 3\n4 5 6\n')[0], decoder.skipped]).toEqual([4, 5, 6, 1]);
});

test('after a clean close, a last line without its end counts', async () => {
  const { address } = await tcpServer((socket) => socket.end('1 2 3\n4 5 6'));
  expect(await scan(address)).toEqual({ numbers: [1, 2, 3, 4, 5, 6], dropped: 0 });
});

test('silence ends the scan, and a line cut off by it is dropped', async () => {
  const { address } = await tcpServer((socket) => socket.write('1 2 3\n4 5 6'));
  expect(await scan(address, { idle: 0.2 })).toEqual({ numbers: [1, 2, 3], dropped: 1 });
});

test('a device that talks without ever sending a point times out', async () => {
  const { address } = await tcpServer((socket) => {
    const timer = setInterval(() => socket.write('ready\n'), 10);
    socket.on('close', () => clearInterval(timer));
  });
  await expect(scan(address, { timeout: 0.5 })).rejects.toThrow(/sent no point in 0.5 s/);
});

test('WebSocket text and binary frames are one stream', async () => {
  const address = await webSocketServer((socket) => {
    socket.send('1 2 ');
    socket.send(Buffer.from('3\n4 5 6\n'));
    socket.close();
  });
  expect((await scan(address)).numbers).toEqual([1, 2, 3, 4, 5, 6]);
});

test.each([
  ['one point a frame', ['1 2 3', '4 5 6', '7 8 9', '10 11 12']],
  ['two points a frame', ['1 2 3\n4 5 6', '7 8 9\n10 11 12']],
  [
    'a comment first, and bytes',
    ['# scanner', '1,2,3', '4,5,6', 'nan,nan,nan', '7,8,9', '10,11,12'].map((text) => Buffer.from(text)),
  ],
  ['padding and further columns', ['  1  2  3 0', '  4  5  6', '  7  8  9 0 0', ' 10 11 12']],
])('frames with no last line end are not joined: %s', async (_, frames) => {
  const address = await webSocketServer((socket) => {
    for (const frame of frames) socket.send(frame);
    socket.close();
  });
  expect(await scan(address)).toEqual({ numbers: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], dropped: 0 });
});

test('the last of such frames is not lost to silence, and an empty one ends a profile', async () => {
  const frames = ['1 2', '3 4', '5 6', '', '7 8', ''];
  const address = await webSocketServer((socket) => frames.forEach((frame) => socket.send(frame)));
  const numbers = [1, 0, 2, 3, 0, 4, 5, 0, 6, 7, 0, 8];
  expect(await scan(address, { idle: 0.2, profiles: true })).toEqual({ numbers, dropped: 0 });
});

test.each([
  ['three columns', '1.5 -2 33\r\n# at 1 2 3\n44 5e1 6\n7 8 9\n', 0],
  ['seven columns, after the first line', '1 2 3 4 5 6 7\n1.5 2 3 40 50 60 70\n4 5 6 7 8 9 10\n', 14],
])('a stream of %s gets no line end, wherever its frames are cut', (_, text, from) => {
  for (let a = from; a <= text.length; a++) {
    for (let b = a; b <= text.length; b++) {
      const ends = new LineEnds();
      expect([text.slice(0, a), text.slice(a, b), text.slice(b)].map((frame) => ends.restore(frame)).join('')).toBe(
        text,
      );
    }
  }
});

test('a WebSocket that dies without a close frame is a failure', async () => {
  const address = await webSocketServer((socket) => socket.send('1 2 3\n', () => socket.terminate()));
  await expect(scan(address)).rejects.toThrow(/lost the link.*1006/);
});

test('a WebSocket handshake that is never answered times out', async () => {
  const { address } = await tcpServer(() => undefined);
  await expect(scan(address.replace('tcp', 'ws'), { timeout: 0.2 })).rejects.toThrow(/no answer in 0.2 s/);
});

test('a serial device that was already talking gives no point from half a line', async () => {
  const talker = `
import os, time, tty
master, slave = os.openpty(); tty.setraw(slave); print(os.ttyname(slave), flush=True)
for _ in range(1000): os.write(master, b'1 22 33\\n1'); time.sleep(0.002)
time.sleep(60)`;
  const { output } = start(['-c', talker], ['python3']);
  await eventually(() => expect(output.stdout).toContain('\n'));
  const { numbers } = await scan(output.stdout.trim(), { idle: 0.5 });
  expect(new Set(numbers)).toEqual(new Set([11, 22, 33]));
});

test('a missing serial device is named', async () => {
  await expect(scan('/dev/surfloop-none')).rejects.toThrow(
    'cannot connect to /dev/surfloop-none: there is no such device.',
  );
});

test.each([
  ['COM3', 'serial'],
  ['tcp://[::1]:23', 'tcp'],
  ['wss://localhost/x', 'websocket'],
  ['tcp://localhost', undefined],
  ['localhost:23', undefined],
  ['http://localhost:80', undefined],
])('the address %s is %s', (text, kind) => {
  expect(parseAddress(text)?.kind).toBe(kind);
});

test('profiles end at an empty line, wherever a CRLF is cut, and one with no return still counts', () => {
  const text = '1 2\r\n3 4\r\n\r\n0 nan\r\n\r\n\r\n5;6;99\r\n';
  for (let cut = 0; cut <= text.length; cut++) {
    const decoder = new LinesDecoder(true);
    const profiles = [...decoder.push(text.slice(0, cut)), ...decoder.push(text.slice(cut)), ...decoder.end()];
    expect(profiles.map((profile) => profile.join(' '))).toEqual(['1 0 2 3 0 4', 'NaN NaN NaN', '5 0 6']);
  }
});

test.each([
  ['float32', Float32Array],
  ['float64', Float64Array],
])('%s points come through WebSocket frames, and through TCP cut anywhere', async (format, Kind) => {
  const numbers = Array.from({ length: 90 }, (_, k) => k / 4);
  const bytes = Buffer.from(Kind.from(numbers).buffer);
  const frames = await webSocketServer((socket) => {
    for (const frame of ['hello', bytes.subarray(0, 24), bytes.subarray(24)]) socket.send(frame);
    socket.close();
  });
  const stream = await tcpServer(async (socket) => {
    for (let at = 0; at < bytes.length; at += 17)
      await new Promise((sent) => socket.write(bytes.subarray(at, at + 17), () => setTimeout(sent, 1)));
    socket.end(Buffer.alloc(5));
  });
  expect(await scan(frames, { format })).toEqual({ numbers, dropped: 0 });
  expect(await scan(stream.address, { format })).toEqual({ numbers, dropped: 1 });
});

test('a frame that holds no whole number of points is refused', async () => {
  const address = await webSocketServer((socket) => socket.send(Buffer.alloc(100)));
  await expect(scan(address, { format: 'float32' })).rejects.toThrow(/100 bytes is no whole number of float32 points/);
});

test('a frame that claims 4 GB is refused on its header alone', async () => {
  const address = await webSocketServer((_, { socket }) => socket.write(Buffer.from('827f00000000ffffffff', 'hex')));
  await expect(scan(address, { format: 'float32' })).rejects.toThrow(/larger than 64 MB/);
});
