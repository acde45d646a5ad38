import type { Position, Probe } from '../../drivers/device.js';
import { along, subtract } from '../linalg/vector.js';

/**
 * A machine in the frame in which its probe stands at `at` when it is opened. The shift is applied to every position
 * here, and nothing is written to the machine.
 */
export function standingAt(driver: Probe, at: Position): Probe {
  let shift: Position | undefined;
  const inWork = (position: Position): Position => along(position, shift ?? [0, 0, 0], 1);
  const onMachine = (position: Position): Position => subtract(position, shift ?? [0, 0, 0]);
  return {
    open: () => driver.open(),
    async state() {
      const { position, offset, softLimits, ...state } = await driver.state();
      // A machine that is locked or busy may not have told its position in work coordinates.
      if (!state.problem) shift ??= subtract(at, position);
      return {
        ...state,
        lostFrame: undefined,
        position: shift ? inWork(position) : at,
        offset: offset && onMachine(offset),
        softLimits: shift && softLimits && [inWork(softLimits[0]), inWork(softLimits[1])],
      };
    },
    recover: driver.recover?.bind(driver),
    pressed: driver.pressed?.bind(driver),
    recall: driver.recall?.bind(driver),
    move: (to) => driver.move(onMachine(to)),
    async probe(to, feed) {
      const { contact, stand, tipRadius } = await driver.probe(onMachine(to), feed);
      return { contact: contact && inWork(contact), stand: inWork(stand), tipRadius };
    },
    halt: () => driver.halt(),
    close: () => driver.close(),
  };
}
