import type { Probe } from './device.js';
import { times } from './position.js';

/** A driver that works in millimetres, as one that works in units of `millimetres` each. */
export function inUnits(driver: Probe, millimetres: number): Probe {
  const length = (value?: number): number | undefined => value && value / millimetres;
  return {
    open: () => driver.open(),
    async state() {
      const state = await driver.state();
      return {
        ...state,
        position: times(state.position, 1 / millimetres),
        offset: state.offset && times(state.offset, 1 / millimetres),
        softLimits: state.softLimits && [
          times(state.softLimits[0], 1 / millimetres),
          times(state.softLimits[1], 1 / millimetres),
        ],
        travel: state.travel && times(state.travel, 1 / millimetres),
        acceleration: length(state.acceleration),
        maxFeed: length(state.maxFeed),
        touchFeed: length(state.touchFeed),
        tipRadius: length(state.tipRadius),
        resolution: length(state.resolution),
        shortestProbe: length(state.shortestProbe),
      };
    },
    recover: driver.recover?.bind(driver),
    pressed: driver.pressed?.bind(driver),
    recall: driver.recall?.bind(driver),
    move: (to) => driver.move(times(to, millimetres)),
    async probe(to, feed) {
      const { contact, tipRadius, stand } = await driver.probe(times(to, millimetres), feed * millimetres);
      return {
        contact: contact && times(contact, 1 / millimetres),
        tipRadius: length(tipRadius),
        stand: times(stand, 1 / millimetres),
      };
    },
    halt: () => driver.halt(),
    close: () => driver.close(),
  };
}
