import { Random } from '../../sim/random.js';
import { parseConfig } from '../../src/config/config.js';
import { Watch } from '../../src/loop/watch/watch.js';

/**
 * A watch with no model behind it, over so many touches. `errorAt` is what the machine adds at each time, and `foretold`
 * the sigma that the other touches are predicted with, if they are.
 */
export function watched({ seed, touches = 100, errorAt = () => 0, sigma = 0.005, stated = 0.005, foretold, step }) {
  const config = parseConfig({
    region: { x: [0, 100], y: [0, 100], z: [-10, 10] },
    probe: { driver: 'custom', sigma: stated, safeZ: 20 },
    stop: { tolerance: 0.02 },
  });
  const model = { epoch: 0, isInformed: true, informationOn: () => [], amend() {}, shareError() {} };
  const watch = new Watch(config, model, { mayPlan: true, maxTouches: touches, keptOut: () => false });
  const random = new Random(seed, 1);
  for (let time = 0; time < touches && !watch.slip; time++) {
    const target = watch.wish() ?? { u: time / touches, v: 0.5 };
    const z = 5 * Math.sin(7 * target.u) + errorAt(time, random) + random.gaussian(sigma);
    const centre = [100 * target.u, 50, step ? Number((step * Math.round(z / step)).toFixed(3)) : z];
    const predicted = () => ({ error: errorAt(time, random) + random.gaussian(foretold), sigma: foretold });
    watch.note({ kind: 'touch', target, centre, tipRadius: 0, sigma: stated }, () => foretold && predicted());
  }
  return { ...watch.report(), slip: watch.slip };
}
