import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { lstatSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DeviceError } from '../drivers/device.js';
import type { Link } from '../drivers/transport/link.js';
import { socketLink } from '../drivers/transport/tcp.js';

/**
 * Node cannot make a pseudo-terminal, so Python holds one and relays it to a socket: a new connection each time a
 * client opens the device. When our side closes, the client may read what is left, and then the device hangs up.
 * It prints a line whenever it is ready for a client.
 */
const RELAY = `
import fcntl, os, select, signal, socket, struct, sys, termios, threading, time, tty
link, server = sys.argv[1:]
signal.signal(signal.SIGINT, signal.SIG_IGN)
threading.Thread(target=lambda: (sys.stdin.read(), os._exit(0)), daemon=True).start()

def events(fd, wanted, wait):
    poll = select.poll()
    poll.register(fd, wanted)
    return sum(flags for _, flags in poll.poll(wait))

def new_device():
    master, slave = os.openpty()
    tty.setraw(slave)
    name = os.ttyname(slave)
    os.close(slave)
    os.set_blocking(master, False)
    os.symlink(name, link + '.new')
    os.replace(link + '.new', link)
    return master, name

def unread(name):
    slave = os.open(name, os.O_RDWR | os.O_NOCTTY)
    count = struct.unpack('i', fcntl.ioctl(slave, termios.FIONREAD, bytes(4)))[0]
    os.close(slave)
    return count

def relay(master, peer):
    while True:
        ready = select.select([master, peer], [], [])[0]
        if master in ready:
            data = os.read(master, 65536)
            if not data: raise OSError()
            peer.sendall(data)
        if peer in ready:
            data = peer.recv(65536)
            if not data: return
            while data:
                if events(master, select.POLLOUT, None) & select.POLLHUP: raise OSError()
                try: data = data[os.write(master, data):]
                except BlockingIOError: pass

master, name = new_device()
print(flush=True)
while True:
    while events(master, select.POLLIN, 0) & select.POLLHUP: time.sleep(0.01)
    time.sleep(0.25)  # Opening a serial port ends with a flush, which would swallow anything sent sooner.
    with socket.socket(socket.AF_UNIX) as peer:
        try: peer.connect(server)
        except OSError: break
        try:
            relay(master, peer)
            quiet = 0
            while quiet < 5 and not events(master, 0, 20) & select.POLLHUP:
                quiet = 0 if unread(name) else quiet + 1
        except OSError:
            print(flush=True)
            continue
    old = master
    master, name = new_device()
    os.close(old)
    print(flush=True)
`;

export interface Pty {
  readonly address: string;
  drain(): Promise<void>;
  close(): Promise<void>;
}

/** A serial device that exists at `path`, or at a new temporary path, as a symbolic link. */
export async function openPty(path: string | undefined, serve: (link: Link) => void): Promise<Pty> {
  if (path !== undefined && lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() === false) {
    throw new DeviceError(`cannot put the pty at ${path}: a file is already there.`);
  }
  const folder = mkdtempSync(join(tmpdir(), 'surfloop-'));
  const address = path ?? join(folder, 'tty');
  let [clients, readied] = [0, 0];
  const server = createServer((socket) => {
    clients++;
    serve({ ...socketLink(socket, 'the client'), kind: 'serial' });
  });
  await once(server.listen(join(folder, 'relay')), 'listening');
  const relay = spawn('python3', ['-c', RELAY, address, join(folder, 'relay')]);
  let complaint = '';
  relay.stderr.on('data', (text: Buffer) => (complaint += text.toString()));
  const gone = new Promise<void>((resolve) => relay.on('error', () => resolve()).on('close', () => resolve()));
  relay.stdout.on('data', (lines: Buffer) => (readied += lines.length));
  const ready = (): Promise<unknown> =>
    readied > clients ? Promise.resolve(true) : Promise.race([once(relay.stdout, 'data'), gone]);

  async function close(): Promise<void> {
    relay.kill();
    await gone;
    server.close();
    rmSync(address, { force: true });
    rmSync(folder, { recursive: true, force: true });
  }
  if ((await ready()) === undefined) {
    await close();
    const cause = complaint.trim().split('\n').at(-1) || 'python3 was not found';
    throw new DeviceError(`cannot make a pty (${cause}). It takes python3 on Linux; tcp:// works anywhere.`);
  }
  return { address, close, drain: () => ready().then(close) };
}
