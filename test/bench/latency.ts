// From a touch's arrival to the next target, against the dense filter.
import { Matrix } from 'ml-matrix';
import { namedPart } from '../../sim/analytic-parts.js';
import { Random } from '../../sim/random.js';
import { variancePeak } from '../../src/filter/variance-peak.js';
import { parseConfig } from '../../src/config/config.js';
import { Digitization } from '../../src/loop/estimator/digitization.js';
import { DenseFilter, designRow } from '../support/dense-filter.js';
import { mean, median, milliseconds, table } from './table.js';

const part = namedPart('franke');
const random = new Random(1);
const touchAt = ({ u, v }) => [100 * u, 100 * v, part.height(100 * u, 100 * v) + random.gaussian(0.005)];

function banded(strategy) {
  const probe = { driver: 'sim', sigma: 0.005 };
  const run = new Digitization(
    parseConfig({ region: part.bounds, probe, model: { net: '28x36' }, plan: { strategy }, stop: { maxTouches: 201 } }),
  );
  let { target } = run.decide();
  const times = Array.from({ length: 200 }, () => {
    const reading = { kind: 'touch', target, centre: touchAt(target), tipRadius: 0, sigma: 0.005 };
    return milliseconds(() => {
      run.addReading(reading);
      ({ target } = run.decide());
    });
  });
  return { times, surface: run.model.estimate.surface };
}

/** The O(n²) form of the paper's Box I, with variances from the 16 non-zeros of each row: the best a dense filter does. */
class LeanFilter extends DenseFilter {
  update({ u, v, point, sigma }) {
    const A = designRow(this.base, u, v);
    const spread = A.mmul(this.covariance);
    const gain = spread.transpose().div(spread.dot(A) + sigma ** 2);
    this.state.add(gain.mmul(Matrix.rowVector(point).sub(A.mmul(this.state))));
    this.covariance.sub(gain.mmul(spread));
  }

  weights = [new Float64Array(4), new Float64Array(4)];

  variance(u, v) {
    const [a, b] = this.weights;
    const columns = this.base.v.count;
    const corner = this.base.u.values(u, a) * columns + this.base.v.values(v, b);
    let sum = 0;
    for (let p = 0; p < 16; p++) {
      for (let q = 0; q < 16; q++) {
        sum +=
          a[p >> 2] *
          b[p & 3] *
          a[q >> 2] *
          b[q & 3] *
          this.covariance.get(corner + (p >> 2) * columns + (p & 3), corner + (q >> 2) * columns + (q & 3));
      }
    }
    return sum;
  }
}

function dense(surface, touches) {
  const filter = new LeanFilter(surface, Matrix.eye(28 * 36));
  const variance = (u, v) => filter.variance(u, v);
  const estimate = {
    surface,
    variance,
    varianceLattice: (us, vs) => [...us].flatMap((u) => [...vs].map((v) => variance(u, v))),
  };
  let target = { u: 0.5, v: 0.5 };
  return Array.from({ length: touches }, () =>
    milliseconds(() => {
      filter.update({ ...target, point: touchAt(target), sigma: 0.005 });
      target = variancePeak(estimate, () => true);
    }),
  );
}

export default function benchmark() {
  const { times, surface } = banded('next-best');
  const reference = dense(surface, 30);
  const row = (name, sample) => [
    name,
    median(sample),
    mean(sample),
    Math.max(...sample),
    mean(sample) / mean(reference),
  ];
  return table(
    ['Filter', 'Median, ms', 'Mean, ms', 'Longest, ms', "Mean, as a share of the dense one's"],
    [row('Dense', reference), row('surfloop, next-best', times), row('surfloop, adaptive', banded('adaptive').times)],
  );
}
