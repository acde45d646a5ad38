// An oval, fluted bottle on a turntable, and the side profiles that a line scanner sees of it.
import { Random } from '../../sim/random.js';

export const [CENTRE, HEIGHT, SIGMA] = [[50, 40], 120, 0.02];
export const region = { x: [0, 100], y: [-10, 90], z: [-5, 140] };

/** From the turntable's axis, which the bottle stands a little beside. */
export function radiusAt(angle, z) {
  const body = 32 + 5 * Math.sin(z / 22) - 9 / (1 + Math.exp((95 - z) / 6));
  const flutes = 0.8 * Math.cos(12 * angle + z / 30) * Math.sin((Math.PI * z) / HEIGHT) ** 2;
  return body * (1 + 0.15 * Math.cos(2 * angle)) + 1.5 * Math.cos(angle - 1) + flutes;
}

/** The signed distance of a nearby point, along the bottle's normal. */
function offBottle([x, y, z]) {
  const [angle, distance] = [Math.atan2(y - CENTRE[1], x - CENTRE[0]), Math.hypot(x - CENTRE[0], y - CENTRE[1])];
  const [own, step] = [radiusAt(angle, z), 1e-6];
  const slopes = [(radiusAt(angle + step, z) - own) / own, radiusAt(angle, z + step) - own].map((rise) => rise / step);
  return (distance - own) / Math.hypot(1, ...slopes);
}

/** In work coordinates, from a sensor that looks along -x. With `bothSides`, it sees the far wall too. */
export function* profiles({ count = 720, step = 0.5, points = 400, seed = 1, bothSides = false } = {}) {
  const random = new Random(seed);
  for (let k = 0; k < count; k++) {
    const sides = (bothSides ? [1, -1] : [1]).flatMap((side) =>
      Array.from({ length: points }, (_, n) => {
        const [z, angle] = [(HEIGHT * n) / (points - 1), (Math.PI * (90 - 90 * side - k * step)) / 180];
        return [CENTRE[0] + side * (radiusAt(angle, z) + random.gaussian(SIGMA)), CENTRE[1], z];
      }),
    );
    yield Float64Array.from(sides.flat());
  }
}

export const scannerFor = (step = 0.5, centre = CENTRE) => ({
  ...{ driver: 'custom', sigma: SIGMA },
  profile: { turntable: { step, centre } },
});

/** Of a surface, on a lattice in its parameters. */
export function errorsOn({ surface, variance }, side = 120) {
  const errors = Array.from({ length: (side + 1) ** 2 }, (_, k) => {
    const [u, v] = [Math.floor(k / (side + 1)) / side, (k % (side + 1)) / side];
    return [Math.abs(offBottle(surface.point(u, v))), Math.sqrt(variance(u, v))];
  });
  return {
    rms: Math.sqrt(errors.reduce((sum, [error]) => sum + error ** 2, 0) / errors.length),
    max: errors.reduce((most, [error]) => Math.max(most, error), 0),
    covered: errors.filter(([error, sigma]) => error <= 1.96 * sigma).length / errors.length,
  };
}
