import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { TouchEvidence } from '../../src/evidence/touch-evidence.js';
import { Net } from '../../src/filter/net.js';
import { Face } from '../../src/model/face.js';
import { planeChart } from '../../src/model/plane-chart.js';
import { Solver } from '../../src/model/solver.js';
import { LearnedPrior } from '../../src/prior/learned-prior.js';
import { denseOf } from '../support/dense-filter.js';
import { forRandom, SEED } from '../support/random-geometry.js';

const chart = planeChart({ x: [0, 80], y: [0, 60], z: [-5, 5] });
const drift = () => ({ unknowns: ['drift'], priors: [[0.01]], touchRow: ({ order }) => [order] });

test(`touches with rows give what one dense solve does, in a batch or one by one (seed ${SEED})`, () => {
  forRandom(5, (random) => {
    const net = Net.uniform([6, 5]);
    const wobble = () => ({
      unknowns: ['a', 'b'],
      priors: [[0.5, 2]],
      touchRow: ({ order }) => (order % 3 ? [1, Math.sin(order)] : undefined),
    });
    const touches = Array.from({ length: 30 }, (_, order) => {
      const centre = [random.uniform(0, 80), random.uniform(0, 60), random.gaussian(1)];
      return new TouchEvidence({ centre, tipRadius: 0, sigma: 0.1 }, order, chart);
    });
    const solver = new Solver(chart, { net, terms: [drift, wobble] });
    solver.build(net, [], touches.slice(0, 15));
    for (const touch of touches.slice(15)) {
      expect(solver.posterior.termValues.size).toBe(3);
      solver.update(touch, 0.1);
    }

    const rowOf = (touch) => [
      ...net.rowAt(touch.u, touch.v),
      ...drift().touchRow(touch),
      ...(wobble().touchRow(touch) ?? [0, 0]),
    ];
    const size = Math.hypot(80, 60, 10);
    const information = Matrix.diag([...Array(net.size).fill(0), 0.01 ** -2, 0.5 ** -2, 2 ** -2]);
    information.setSubMatrix(denseOf(net, new LearnedPrior(net, chart, size, 'weighted').information(size)), 0, 0);
    const design = new Matrix(touches.map(rowOf));
    const covariance = inverse(information.add(design.transpose().mmul(design).mul(100)));
    const state = covariance.mmul(
      design.transpose().mmul(Matrix.columnVector(touches.map(({ offset }) => 100 * offset))),
    );

    const { posterior } = solver;
    expect([...posterior.termValues.values()]).toEqual(
      [0, 1, 2].map((k) => ({
        value: expect.closeTo(state.get(net.size + k, 0), 6),
        sigma: expect.closeTo(Math.sqrt(covariance.get(net.size + k, net.size + k)), 6),
      })),
    );
    for (const touch of touches) {
      const row = Matrix.rowVector(rowOf(touch));
      expect(posterior.residualOf(touch)).toBeCloseTo(touch.offset - row.mmul(state).get(0, 0), 6);
      expect(posterior.varianceOf(touch)).toBeCloseTo(row.mmul(covariance).mmul(row.transpose()).get(0, 0), 6);
    }
  });
});

test("a drift term takes a machine's drift out of the surface", () => {
  const height = (x, y) => 2 * Math.sin(x / 30) * Math.cos(y / 40);
  const digitized = (terms) => {
    const random = new Random(1);
    const face = new Face(chart, { net: Net.uniform([10, 9]), terms });
    for (let order = 0; order < 120; order++) {
      const [x, y] = [random.uniform(0, 80), random.uniform(0, 60)];
      face.addTouch({
        centre: [x, y, height(x, y) + 0.001 * order + random.gaussian(0.003)],
        tipRadius: 0,
        sigma: 0.003,
      });
    }
    const [x, y, z] = face.estimate.surface.point(0.5, 0.5);
    return { error: Math.abs(z - height(x, y)), found: face.record.figures().terms.get('drift')?.value };
  };
  const { error, found } = digitized([drift]);
  expect(found).toBeCloseTo(0.001, 4);
  expect(error).toBeLessThan(0.005);
  expect(digitized([]).error).toBeGreaterThan(0.02);
});
