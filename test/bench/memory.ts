// The peak memory of a whole run, for streams of growing length.
import { withSender } from './sender.js';
import { table } from './table.js';

export default () =>
  withSender((stream) =>
    table(
      ['Points', 'Peak memory, MB', 'Time of the stream, s'],
      [10e6, 100e6, 400e6].map((count) => {
        const { points, peak, seconds } = stream('loop', count);
        return [points, peak, seconds];
      }),
    ),
  );
