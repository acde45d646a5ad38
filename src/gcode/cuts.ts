import type { Vec3 } from '../linalg/vector.js';
import { Interpreter, type Reading } from './interpreter.js';
import { atLine } from './refusal.js';
import { cutOf } from './step.js';

/** A straight stretch along which the tool may cut, in millimetres. At a hole, both ends have one x and y. */
export type Cut = readonly [Vec3, Vec3];

/** Every stretch for which the leveller will need a measured surface. It throws for a line that is never levelled. */
export function* cutsOf(lines: Iterable<string>, reading: Reading): Generator<Cut> {
  const interpreter = new Interpreter(reading);
  try {
    for (const line of lines) {
      const { action, from } = interpreter.read(line);
      let at = from;
      if ('ends' in action) {
        for (const end of action.ends) {
          const cut = cutOf(at, end, action.kind === 'rapid');
          if (cut) yield cut;
          at = end;
        }
      } else if (action.kind === 'cycle') {
        for (const { x, y, crossing, top, bottom, end } of action.holes) {
          const way = cutOf([at[0], at[1], crossing], [x, y, crossing], true);
          if (way) yield way;
          yield [
            [x, y, top],
            [x, y, bottom],
          ];
          at = [x, y, end];
        }
      }
    }
  } catch (error) {
    throw atLine(error, interpreter.line);
  }
}
