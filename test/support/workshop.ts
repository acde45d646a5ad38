import { namedPart } from '../../sim/analytic-parts.js';
import { GrblEmulator } from '../../sim/grbl/emulator.js';
import { IppEmulator } from '../../sim/ipp/emulator.js';
import { LinuxCncEmulator } from '../../sim/linuxcnc/emulator.js';
import { listen } from '../../sim/listen.js';
import { MarlinEmulator } from '../../sim/marlin/emulator.js';
import { distanceAbove } from '../../sim/part.js';
import { VirtualMachine } from '../../sim/virtual-machine.js';

const EMULATORS = { grbl: GrblEmulator, marlin: MarlinEmulator, ipp: IppEmulator, linuxcnc: LinuxCncEmulator };
export const PROTOCOLS = Object.keys(EMULATORS);
export const REGION = { x: [0, 100], y: [0, 100], z: [-6, 26] };
export const SAFE_Z = 30;

/** An emulator on a loopback port, with a record of the lines that it got and the moves that it made. */
export async function workshop(protocol, options = {}) {
  const { part = namedPart('franke'), address = 'tcp://127.0.0.1:0', tipRadius = 1, reports = 'centre' } = options;
  const settings = { seed: 1, sigma: 0.002, start: [0, 0, 40], acceleration: 50, overtravel: 1, ...options };
  const machine = new VirtualMachine(part, { ...settings, tipRadius, reports });
  const emulator = new EMULATORS[protocol](machine, settings);
  const shop = { part, machine, emulator, moves: [], lines: [], onMove: () => undefined, onLine: () => undefined };
  machine.onMove = (move) => (shop.moves.push(move), shop.onMove(move));
  emulator.onLine = (line) => (shop.lines.push(line), shop.onLine(line));
  const listener = await listen(address, (link) => void emulator.serve(shop.wrap?.(link) ?? link));
  return Object.assign(shop, {
    address: listener.address,
    close: () => (machine.stop(), listener.close()),
    crashes: () => shop.moves.filter(({ crash }) => crash),
    config: (probe, more) => ({
      region: REGION,
      model: { net: '12x12' },
      probe: { driver: protocol, port: listener.address, sigma: 0.004, tipRadius, reports, safeZ: SAFE_Z, ...probe },
      stop: { maxTouches: 8 },
      ...more,
    }),
  });
}

const apart = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));
export const onSegment = (point, { from, to }) => apart(from, point) + apart(point, to) - apart(from, to) < 0.02;

/** The moves that break the rules of motion, judged from the machine's own record. */
export function unsafeMoves(moves, { region, probe }, slack = 0.02) {
  const floor = region.z[0] + (probe.reports === 'tip' ? 0 : probe.tipRadius);
  const within = (box, [x, y], margin) =>
    x >= box.x[0] - margin && x <= box.x[1] + margin && y >= box.y[0] - margin && y <= box.y[1] + margin;
  const allowed = (point) =>
    point[2] >= probe.safeZ - slack ||
    (point[2] >= floor - slack &&
      within(region, point, slack) &&
      !(probe.keepOut ?? []).some((box) => within(box, point, probe.tipRadius)));
  return moves.filter(({ from, to, guarded, crash }, k) => {
    const straightUp = apart(from.slice(0, 2), to.slice(0, 2)) < slack && to[2] >= from[2] - slack;
    const aloft = Math.min(from[2], to[2]) >= probe.safeZ - slack;
    const retraces = moves.slice(Math.max(0, k - 8), k).some((earlier) => earlier.guarded && onSegment(to, earlier));
    return crash || !(allowed(to) || (k === 0 && straightUp)) || !(guarded || straightUp || aloft || retraces);
  });
}

/** How far a ball's centre is from resting on the part, along the part's normal. */
export function offSurface(part, { centre, tipRadius }) {
  let nearest = Infinity;
  let [x, y] = centre;
  const gap = (atX, atY) => Math.hypot(atX - centre[0], atY - centre[1], part.height(atX, atY) - centre[2]);
  if (tipRadius === 0) return Math.abs(distanceAbove(part, ...centre));
  for (let step = tipRadius / 2; step > 1e-4;) {
    const best = [-1, 0, 1]
      .flatMap((i) => [-1, 0, 1].map((j) => [x + i * step, y + j * step]))
      .reduce((a, b) => (gap(...b) < gap(...a) ? b : a), [x, y]);
    if (gap(...best) < nearest) [nearest, [x, y]] = [gap(...best), best];
    else step /= 2;
  }
  return Math.abs(nearest - tipRadius);
}
