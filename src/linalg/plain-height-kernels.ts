import { PlainPointKernels, ROW, TABLE_HEAD, TABLE_RECORD } from './plain-point-kernels.js';

/** Above this slope, the first step towards a foot is more than twice the distance. It is the cosine's square. */
const STEEPEST = 0.2;

/** The loops for x, y, z triples over the rectangle from (0, 0) to (width, height), which is mapped to u and v from 0 to 1. */
export class PlainHeightKernels extends PlainPointKernels {
  /** Writes a row for each point: s and t in its cell, that cell's spans to a unit of x and of y, z, and the cell's number. */
  placePoints(
    points: number,
    count: number,
    tableU: number,
    tableV: number,
    width: number,
    height: number,
    places: number,
  ): void {
    const { heap } = this;
    for (let k = 0; k < count; k++) {
      const [x, y, z] = heap.subarray(points + 3 * k, points + 3 * k + 3);
      const [spanU, spanV] = [this.spanAt(tableU, x / width), this.spanAt(tableV, y / height)];
      const [s, t] = [this.localAt(spanU, x / width), this.localAt(spanV, y / height)];
      const cell = heap[spanU + 3] * heap[tableV] + heap[spanV + 3];
      heap.set([s, t, heap[spanU + 1] / width, heap[spanV + 1] / height, z, cell], places + ROW * k);
    }
  }

  /** As `sumCells`, for placed points of weight 1 with z as their only offset. It returns the sum of z². */
  sumHeights(places: number, count: number, sums: number): number {
    const { heap } = this;
    let squares = 0;
    for (let place = places; place < places + ROW * count; place += ROW) {
      const [s, t, , , z, cell] = heap.subarray(place, place + ROW);
      this.addPowers(sums + 72 * cell, 1, s, t, 7, 8);
      this.addPowers(sums + 72 * cell + 56, z, s, t, 4, 4);
      squares += z * z;
    }
    return squares;
  }

  /** Writes each cell's polynomial of a surface's z in s and t, as 4 x 4 coefficients. A row has one power of s. */
  expandHeights(tableU: number, tableV: number, controls: number, columns: number, polynomials: number): void {
    const { heap } = this;
    for (let cell = 0; cell < heap[tableU] * heap[tableV]; cell++) {
      const spanU = tableU + TABLE_HEAD + TABLE_RECORD * Math.floor(cell / heap[tableV]);
      const spanV = tableV + TABLE_HEAD + TABLE_RECORD * (cell % heap[tableV]);
      const polynomial = heap.subarray(polynomials + 16 * cell, polynomials + 16 * cell + 16).fill(0);
      for (let k = 0; k < 16; k++) {
        const [i, j] = [k >> 2, k & 3];
        const z = heap[controls + 3 * ((heap[spanU + 2] + i) * columns + heap[spanV + 2] + j) + 2];
        for (let n = 0; n < 16; n++)
          polynomial[n] += z * heap[spanU + 4 + 4 * i + (n >> 2)] * heap[spanV + 4 + 4 * j + (n & 3)];
      }
    }
  }

  /**
   * Writes, as floats, each placed point's signed distance from the tangent plane straight below it, and uses up the rows.
   * That is the first step of `findFeet`, and the distance is NaN wherever that would not stop there.
   */
  distancesToHeights(
    points: number,
    count: number,
    places: number,
    polynomials: number,
    width: number,
    height: number,
    precision: number,
    distances: number,
  ): void {
    const { heap } = this;
    const floats = new Float32Array(heap.buffer, 8 * distances, count);
    for (let k = 0, place = places; k < count; k++, place += ROW) {
      const [s, t, perX, perY, z, cell] = heap.subarray(place, place + ROW);
      let [rise, slopeX, slopeY] = [z, 0, 0];
      for (let n = 0; n < 16; n++) {
        const [p, q, coefficient] = [n >> 2, n & 3, heap[polynomials + 16 * cell + n]];
        rise -= coefficient * s ** p * t ** q;
        if (p > 0) slopeX += coefficient * p * s ** (p - 1) * t ** q * perX;
        if (q > 0) slopeY += coefficient * q * s ** p * t ** (q - 1) * perY;
      }
      const cosineSquared = 1 / (1 + slopeX * slopeX + slopeY * slopeY);
      const [dx, dy] = [rise * cosineSquared * slopeX, rise * cosineSquared * slopeY];
      const [x, y] = [heap[points + 3 * k] + dx, heap[points + 3 * k + 1] + dy];
      const isShort = Math.abs(dx * perX) + Math.abs(dy * perY) <= precision && cosineSquared >= STEEPEST;
      floats[k] = isShort && x >= 0 && x <= width && y >= 0 && y <= height ? rise * Math.sqrt(cosineSquared) : NaN;
    }
  }
}
