import { formulaPart } from '../../sim/analytic-parts.js';

/** The part with a block on it, or beside it. */
export const withBlock = (part, { x, y, top }) => ({
  bounds: { ...part.bounds, z: [part.bounds.z[0], Math.max(top, part.bounds.z[1])] },
  height: (atX, atY) => (atX >= x[0] && atX <= x[1] && atY >= y[0] && atY <= y[1] ? top : part.height(atX, atY)),
});

const blockOf = (random, width, top) => {
  const [x, y] = [0, 1].map(() => random.uniform(-5, 105 - width));
  return { x: [x, x + width], y: [y, y + width], top };
};
const listed = ({ x, y, top }) => ({ x, y, z: [-10, top] });

/**
 * Mistakes that users make. Each takes the part and the region's top, and gives what differs from a sound set-up:
 * `machine` for the emulator, `probe` and `top` for the config, and `mended` for the config that an operator then writes.
 */
export const SET_UPS = {
  sound: () => ({}),
  'a part that is taller than safeZ': (random, part, top) => {
    const [x, y, width] = [random.uniform(25, 75), random.uniform(25, 75), random.uniform(14, 25)];
    const dome = (atX, atY) => 14 * Math.exp(-((atX - x) ** 2 + (atY - y) ** 2) / (2 * width ** 2));
    const tall = formulaPart((u, v) => part.height(100 * u, 100 * v) + dome(100 * u, 100 * v));
    return { part: tall, mended: { top: top + 14, probe: { safeZ: top + 18 } } };
  },
  'a clamp that is not listed, below safeZ': (random, _, top) => {
    const block = blockOf(random, random.uniform(8, 30), top + 1.5);
    return { block, mended: { probe: { keepOut: [listed(block)] } } };
  },
  'a clamp that is not listed, above safeZ': (random, _, top) => {
    const block = blockOf(random, random.uniform(10, 50), top + 12);
    return { block, mended: { probe: { keepOut: [listed(block)], safeZ: top + 16 } } };
  },
  'a clamp that is taller than the stylus': (random, _, top) => {
    const block = blockOf(random, 15, top + 25);
    const stylus = { stylusLength: 25, bodyRadius: 12 };
    return {
      block,
      machine: { ...stylus, start: [0, 0, top + 35] },
      probe: { ...stylus, keepOut: [listed(block)], safeZ: top + 29 },
    };
  },
  'a clamp between the probe and the region': (random, _, top) => ({
    block: { x: [-20, -12], y: [-40, 40], top: top + 12 },
    machine: { start: [-30, random.uniform(-20, 20), top + random.uniform(-2, 10)] },
    mended: { probe: { safeZ: top + 16 } },
  }),
  'a restart when the port opens': (random, _, top) => ({
    machine: { zeroOnOpen: true, start: [random.uniform(0, 100), random.uniform(0, 100), top + random.uniform(1, 20)] },
  }),
  'a probe that is not plugged in': () => ({ dead: true }),
  // An I++ server backs off before it answers, so its run-on cannot be seen, and its stated braking has to be believed.
  'a machine that is slow to stop': (random, _part, _top, protocol) => ({
    machine: { reaction: protocol === 'ipp' ? undefined : random.uniform(0.08, 0.2) },
  }),
};
