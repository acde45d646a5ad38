import { BENDS, CellBends } from './cell-bends.js';
import { Field } from '../filter/field.js';
import type { Net } from '../filter/net.js';
import { PRIOR } from '../filter/tuning.js';

/**
 * The direction in which a part bends at each place, and how strictly. A fillet, a groove or a cylinder changes across
 * itself and hardly along, so the prior lets a touch speak for more of the surface along it.
 */
export class Anisotropy {
  /** How many times further the prior reaches along the main direction than across it. */
  readonly stretch: Field;
  private readonly excess = new Float64Array(BENDS * BENDS);

  /** With θ the direction of most bending, these are cos 2θ and sin 2θ times the logarithm of the stretch. */
  constructor(
    private readonly cosine: Field,
    private readonly sine: Field,
  ) {
    this.stretch = cosine.map((p, node) => Math.exp(Math.hypot(p, sine.values[node])));
  }

  /** The quadratic form in a cell's bends that the anisotropy adds to its energy. The next call overwrites it. */
  excessAt(u: number, v: number): Float64Array {
    const p = this.cosine.at(u, v);
    const q = this.sine.at(u, v);
    const logStretch = Math.sqrt(p * p + q * q);
    const even = Math.cosh(logStretch);
    const odd = logStretch > 0 ? Math.sinh(logStretch) / logStretch : 1;
    // The metric in which derivatives are measured. Its determinant is 1, so it leaves the local roughness alone.
    const [x, m, y] = [even - odd * p, -odd * q, even + odd * p];
    const put = (k: number, l: number, value: number): void => {
      this.excess[BENDS * k + l] = this.excess[BENDS * l + k] = value;
    };
    put(0, 0, y * y - 1);
    put(0, 1, 2 * m * y);
    put(0, 2, m * m);
    put(1, 1, 2 * (x * y + m * m) - 2);
    put(1, 2, 2 * m * x);
    put(2, 2, x * x - 1);
    put(3, 3, y * y * y - 1);
    put(3, 4, 3 * m * y * y);
    put(3, 5, 3 * m * m * y);
    put(3, 6, m * m * m);
    put(4, 4, 3 * y * (x * y + 2 * m * m) - 3);
    put(4, 5, 3 * m * (2 * x * y + m * m));
    put(4, 6, 3 * m * m * x);
    put(5, 5, 3 * x * (x * y + 2 * m * m) - 3);
    put(5, 6, 3 * m * x * x);
    put(6, 6, x * x * x - 1);
    return this.excess;
  }
}

/** Each derivative along y, which the one along x follows among the bends, and how often the pair occurs. */
const PAIRS: readonly (readonly [bend: number, count: number])[] = [
  [0, 1],
  [1, 1],
  [3, 1],
  [4, 2],
  [5, 1],
];

/** From the structure tensor of the fitted surface's bends. */
export function learnAnisotropy(net: Net, aspect: number, stiffLength: number, offsets: Float64Array): Anisotropy {
  const { greatestStretch, isotropicShare } = PRIOR;
  const bends = new CellBends(net, aspect, stiffLength).of(offsets);
  const gathered = (product: (x: number, y: number) => number): Field =>
    Field.ofCells(aspect, net, (cell) => {
      const at = BENDS * cell;
      return PAIRS.reduce((sum, [bend, count]) => sum + count * product(bends[at + bend + 1], bends[at + bend]), 0);
    }).gathered(PRIOR.anisotropyRadius);
  const all = gathered((x, y) => x * x + y * y);
  const cosine = gathered((x, y) => x * x - y * y);
  const sine = gathered((x, y) => 2 * x * y);
  const scale = all.map((whole, node) => {
    const directed = Math.hypot(cosine.values[node], sine.values[node]);
    // Bending that only leans one way may be chance. The square leaves what clearly does.
    const coherence = (directed / whole) ** 2;
    const logStretch =
      (Math.log(greatestStretch) * Math.atanh(coherence / (1 + isotropicShare))) / Math.atanh(1 / (1 + isotropicShare));
    return directed > 0 && Number.isFinite(logStretch) ? logStretch / directed : 0;
  }).values;
  return new Anisotropy(
    cosine.map((value, node) => value * scale[node]),
    sine.map((value, node) => value * scale[node]),
  );
}
