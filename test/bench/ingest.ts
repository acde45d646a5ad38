// Packed float32 frames over a loopback WebSocket. The receivers take turns, and each figure is the median of three.
import { withSender } from './sender.js';
import { median, seeds, table } from './table.js';

const RECEIVERS = {
  bare: 'A bare `ws` receiver that sums the floats',
  loop: 'The loop, on a 64 x 64 net',
  viewed: 'The same, with a viewer attached',
};

export default () =>
  withSender((stream) => {
    const rounds = seeds(3).map(() => Object.keys(RECEIVERS).map((receiver) => stream(receiver, 200e6)));
    const typical = (k, of) => median(rounds.map((round) => of(round[k])));
    const rate = (k) => typical(k, ({ points, seconds }) => points / seconds / 1e6);
    return table(
      ['Receiver', 'Million points a second', 'Share of the bare rate', 'Dropped', 'Surfaces a second'],
      Object.values(RECEIVERS).map((name, k) => [
        name,
        rate(k),
        rate(k) / rate(0),
        typical(k, ({ points }) => 200e6 - points),
        k > 0 ? typical(k, ({ surfaces, seconds }) => surfaces / seconds) : '',
      ]),
    );
  });
