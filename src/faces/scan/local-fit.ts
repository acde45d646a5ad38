import type { Raster } from './raster.js';

/** The powers of x and y in a polynomial, by rising degree. */
const POWERS = [0, 1, 2, 3, 4].flatMap((degree) => Array.from({ length: degree + 1 }, (_, k) => [degree - k, k]));
const [OF_X, OF_Y] = [0, 1].map((axis) => Uint8Array.from(POWERS, (powers) => powers[axis]));
/** Keeps the equations solvable where the samples lie in a line or two, as a share of their weight. */
const RIDGE = 1e-7;

/** A least-squares polynomial z(x, y) through some of a raster's samples. One object serves for many fits in turn. */
export class LocalFit {
  count = 0;
  /** The weighted sum of the squared residuals in z. */
  squares = 0;
  private readonly terms: number;
  /** The Cholesky factor of the normal equations, row after row. */
  private readonly factor: Float64Array;
  private readonly coefficients: Float64Array;
  private readonly row: Float64Array;
  private readonly origin = new Float64Array(3);
  private scale = 1;

  constructor(
    private readonly raster: Raster,
    degree: 1 | 2 | 4,
  ) {
    this.terms = ((degree + 1) * (degree + 2)) / 2;
    this.factor = new Float64Array(this.terms ** 2);
    [this.coefficients, this.row] = [new Float64Array(this.terms), new Float64Array(POWERS.length)];
  }

  get freedom(): number {
    return this.count - this.terms;
  }

  /** @param reach About how many cells the samples lie from the first of them. */
  through(cells: readonly number[], reach: number): this {
    const { raster, factor, coefficients, terms, origin } = this;
    origin[0] = raster.x[cells[0]];
    origin[1] = raster.y[cells[0]];
    origin[2] = raster.z[cells[0]];
    this.scale = 1 / (reach * raster.pitch);
    this.count = cells.length;
    let squares = terms === 6 ? this.sumQuadratic(cells) : this.sumAny(cells);
    const ridge = RIDGE * factor[0];
    for (let a = 0; a < terms; a++) {
      for (let b = 0; b <= a; b++) {
        let sum = factor[a * terms + b];
        for (let k = 0; k < b; k++) sum -= factor[a * terms + k] * factor[b * terms + k];
        factor[a * terms + b] = a === b ? Math.sqrt(Math.max(sum, ridge)) : sum / factor[b * terms + b];
      }
    }
    squares -= this.whiten(coefficients);
    for (let a = terms - 1; a >= 0; a--) {
      for (let k = a + 1; k < terms; k++) coefficients[a] -= factor[k * terms + a] * coefficients[k];
      coefficients[a] /= factor[a * terms + a];
    }
    this.squares = Math.max(0, squares);
    return this;
  }

  heightAt(x: number, y: number): number {
    const row = this.rowAt(x, y);
    let sum = this.origin[2];
    for (let a = 0; a < this.terms; a++) sum += row[a] * this.coefficients[a];
    return sum;
  }

  residualOf(cell: number): number {
    const { x, y, z } = this.raster;
    return z[cell] - this.heightAt(x[cell], y[cell]);
  }

  /** Of a plane or a quadratic. */
  slopeAt(x: number, y: number): [alongX: number, alongY: number] {
    const { coefficients: c, scale, origin } = this;
    if (this.terms === 3) return [scale * c[1], scale * c[2]];
    const [s, t] = [scale * (x - origin[0]), scale * (y - origin[1])];
    return [scale * (c[1] + 2 * c[3] * s + c[4] * t), scale * (c[2] + c[4] * s + 2 * c[5] * t)];
  }

  /** The variance of the height at a place, in multiples of that of a sample of weight 1. */
  varianceAt(x: number, y: number): number {
    return this.whiten(this.rowAt(x, y));
  }

  /** Solves with the factor in place, and returns the sum of the squares of the result. */
  private whiten(vector: Float64Array): number {
    const { factor, terms } = this;
    let squares = 0;
    for (let a = 0; a < terms; a++) {
      for (let k = 0; k < a; k++) vector[a] -= factor[a * terms + k] * vector[k];
      squares += (vector[a] /= factor[a * terms + a]) ** 2;
    }
    return squares;
  }

  private rowAt(x: number, y: number): Float64Array {
    const { row, origin, scale } = this;
    const s = scale * (x - origin[0]);
    const t = scale * (y - origin[1]);
    row[0] = 1;
    for (let a = 1; a < this.terms; a++) {
      const degree = OF_X[a] + OF_Y[a];
      row[a] = OF_X[a] > 0 ? s * row[a - degree] : t * row[a - degree - 1];
    }
    return row;
  }

  private sumAny(cells: readonly number[]): number {
    const { factor, coefficients, terms } = this;
    const { x, y, z, weight } = this.raster;
    factor.fill(0);
    coefficients.fill(0);
    let squares = 0;
    for (const cell of cells) {
      const row = this.rowAt(x[cell], y[cell]);
      const height = z[cell] - this.origin[2];
      squares += weight[cell] * height * height;
      for (let a = 0; a < terms; a++) {
        const weighted = weight[cell] * row[a];
        coefficients[a] += weighted * height;
        for (let b = 0; b <= a; b++) factor[a * terms + b] += weighted * row[b];
      }
    }
    return squares;
  }

  /** The same for a quadratic, whose 21 products are only 15 different moments. Nearly all fits are such. */
  private sumQuadratic(cells: readonly number[]): number {
    const { factor: f, coefficients: c, origin, scale } = this;
    const { x, y, z, weight } = this.raster;
    // prettier-ignore
    let m = 0, ms = 0, mt = 0, ss = 0, st = 0, tt = 0, sss = 0, sst = 0, stt = 0, ttt = 0,
      ssss = 0, ssst = 0, sstt = 0, sttt = 0, tttt = 0, h1 = 0, hs = 0, ht = 0, hss = 0, hst = 0, htt = 0, hh = 0;
    // prettier-ignore
    for (const cell of cells) {
      const s = scale * (x[cell] - origin[0]), t = scale * (y[cell] - origin[1]), h = z[cell] - origin[2];
      const w = weight[cell], a = w * s * s, b = w * s * t, d = w * t * t;
      m += w; ms += w * s; mt += w * t; ss += a; st += b; tt += d;
      sss += a * s; sst += a * t; stt += d * s; ttt += d * t;
      ssss += a * s * s; ssst += a * s * t; sstt += a * t * t; sttt += d * s * t; tttt += d * t * t;
      h1 += w * h; hs += w * s * h; ht += w * t * h; hss += a * h; hst += b * h; htt += d * h; hh += w * h * h;
    }
    // prettier-ignore
    {
      f[0] = m;
      f[6] = ms; f[7] = ss;
      f[12] = mt; f[13] = st; f[14] = tt;
      f[18] = ss; f[19] = sss; f[20] = sst; f[21] = ssss;
      f[24] = st; f[25] = sst; f[26] = stt; f[27] = ssst; f[28] = sstt;
      f[30] = tt; f[31] = stt; f[32] = ttt; f[33] = sstt; f[34] = sttt; f[35] = tttt;
      c[0] = h1; c[1] = hs; c[2] = ht; c[3] = hss; c[4] = hst; c[5] = htt;
    }
    return hh;
  }
}

/** The cells within `reach` of one that have a label. */
export function cellsNear(raster: Raster, labels: Int32Array, label: number, cell: number, reach: number): number[] {
  const { columns, rows } = raster;
  const i = Math.floor(cell / rows);
  const j = cell - i * rows;
  const last = Math.min(rows - 1, j + reach);
  const cells: number[] = [];
  for (let a = Math.max(0, i - reach); a <= i + reach && a < columns; a++) {
    for (let b = Math.max(0, j - reach); b <= last; b++) if (labels[a * rows + b] === label) cells.push(a * rows + b);
  }
  return cells;
}

/** One more than the square of a slope. Noise along the normal has that many times its variance in z. */
export const secantSquared = ([alongX, alongY]: readonly [number, number]): number => 1 + alongX ** 2 + alongY ** 2;
