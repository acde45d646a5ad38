import { Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { Energy } from '../../src/prior/energy.js';
import { Field } from '../../src/filter/field.js';
import { Anisotropy, learnAnisotropy } from '../../src/prior/anisotropy.js';
import { Net } from '../../src/filter/net.js';
import { interpolated } from '../../src/spline/design.js';
import { Surface } from '../../src/spline/surface.js';
import { denseOf } from '../support/dense-filter.js';
import { forRandom, randomBasis, SEED } from '../support/random-geometry.js';

const ASPECT = 4;

/** The state of z(x, y) on the patch of unit area. */
function stateOf(net, z) {
  const { controlPoints } = interpolated(Surface.plane(net.u, net.v, [0, 0, 0], 2, 0.5), (u, v) => z(2 * u, v / 2));
  const state = new Float64Array(net.size);
  controlPoints.forEach((row, i) => row.forEach((point, j) => (state[net.index(i, j)] = point[2])));
  return state;
}

const evenAnisotropy = (angle, stretch) =>
  new Anisotropy(...[Math.cos, Math.sin].map((of) => Field.of(ASPECT, () => Math.log(stretch) * of(2 * angle))));
const energyOf = (net, anisotropy, state) =>
  new Energy(net, ASPECT, 0.3, anisotropy).inCells(state).reduce((a, b) => a + b);

test(`anisotropy weighs derivatives as a turned and stretched frame does (seed ${SEED})`, () => {
  forRandom(10, (random) => {
    const net = new Net(randomBasis(random, 7), randomBasis(random, 6));
    const [angle, stretch, heading] = [random.uniform(0, 3), random.uniform(1, 3), random.uniform(0, 3)];
    const along = (x, y) => x * Math.cos(heading) + y * Math.sin(heading);
    const added = (z) =>
      energyOf(net, evenAnisotropy(angle, stretch), stateOf(net, z)) - energyOf(net, undefined, stateOf(net, z));
    // The squared length of a unit step along the heading, in the anisotropy's frame.
    const length = Math.cos(heading - angle) ** 2 / stretch + Math.sin(heading - angle) ** 2 * stretch;
    expect(added((x, y) => along(x, y) ** 2 / 2)).toBeCloseTo(length ** 2 - 1, 6);

    let bending = 0;
    for (let i = 0; i < net.u.spans; i++) {
      for (let j = 0; j < net.v.spans; j++)
        bending += net.u.width(i) * net.v.width(j) * along(2 * net.u.middle(i), net.v.middle(j) / 2) ** 2;
    }
    expect(added((x, y) => along(x, y) ** 3 / 6)).toBeCloseTo(
      bending * (length ** 2 - 1) + 0.3 ** 2 * (length ** 3 - 1),
      6,
    );
  });
});

test(`under any learned anisotropy, the matrix gives the cells' energy and a tilt is free (seed ${SEED})`, () => {
  forRandom(10, (random) => {
    const net = new Net(randomBasis(random, 7), randomBasis(random, 6));
    const [taught, state] = [0, 1].map(() => net.state(() => random.gaussian(1)));
    const anisotropy = learnAnisotropy(net, ASPECT, 0.3, taught);
    const matrix = denseOf(
      net,
      new Energy(net, ASPECT, 0.3, anisotropy).matrix(() => 1),
    );
    const inOrder = Array.from(
      { length: net.size },
      (_, k) => state[net.index(Math.floor(k / net.v.count), k % net.v.count)],
    );
    const whole = Matrix.rowVector(inOrder).mmul(matrix).mmul(Matrix.columnVector(inOrder)).get(0, 0);
    expect(energyOf(net, anisotropy, state) / whole).toBeCloseTo(1, 9);
    expect(
      energyOf(
        net,
        anisotropy,
        stateOf(net, (x, y) => 3 * x - y),
      ),
    ).toBeCloseTo(0, 6);
  });
});

test('a ridge teaches its direction, and a bowl or a plane teaches none', () => {
  const net = Net.uniform([40, 12]);
  const taughtBy = (z) => [...learnAnisotropy(net, ASPECT, 0, stateOf(net, z)).excessAt(0.5, 0.5)];
  const near = (values) => values.map((value) => expect.closeTo(value, 1));
  const ridge = (x, y) => Math.sin(2 * (x * Math.cos(0.7) + y * Math.sin(0.7)));
  expect(taughtBy(ridge)).toEqual(near([...evenAnisotropy(0.7, 3).excessAt(0.5, 0.5)]));
  expect(taughtBy((x, y) => x * x + y * y)).toEqual(near(Array(49).fill(0)));
  expect(taughtBy(() => 0)).toEqual(near(Array(49).fill(0)));
});
