/** For each pixel, row by row from the top: the triangle that is seen there or -1, and the weights of its second and third corner. */
export interface Raster {
  readonly columns: number;
  readonly rows: number;
  readonly seen: Int32Array;
  readonly weights: Float32Array;
}

/** A triangle takes a pixel that it misses by this share of itself, so that none is lost between two. */
const OVERLAP = 1e-4;

/**
 * Finds the front triangle at each pixel, with a depth buffer.
 * @param corners For each vertex: its column, its row, and how far it lies towards the eye. A pixel's middle has whole numbers.
 */
export function rasterize(corners: Float64Array, triangles: Uint32Array, columns: number, rows: number): Raster {
  const pixels = columns * rows;
  const raster = { columns, rows, seen: new Int32Array(pixels).fill(-1), weights: new Float32Array(2 * pixels) };
  const fronts = new Float64Array(pixels).fill(-Infinity);
  for (let triangle = 0; 3 * triangle < triangles.length; triangle++)
    draw(raster, fronts, corners, triangles, triangle);
  return raster;
}

function draw(
  raster: Raster,
  fronts: Float64Array,
  corners: Float64Array,
  triangles: Uint32Array,
  triangle: number,
): void {
  const { columns, rows, seen, weights } = raster;
  const a = 3 * triangles[3 * triangle];
  const b = 3 * triangles[3 * triangle + 1];
  const c = 3 * triangles[3 * triangle + 2];
  const ax = corners[a];
  const ay = corners[a + 1];
  const bx = corners[b] - ax;
  const by = corners[b + 1] - ay;
  const cx = corners[c] - ax;
  const cy = corners[c + 1] - ay;
  const perArea = 1 / (bx * cy - by * cx);
  const left = Math.max(0, Math.ceil(ax + Math.min(0, bx, cx))) | 0;
  const right = Math.min(columns - 1, Math.floor(ax + Math.max(0, bx, cx))) | 0;
  const bottom = Math.min(rows - 1, Math.floor(ay + Math.max(0, by, cy))) | 0;
  for (let y = Math.max(0, Math.ceil(ay + Math.min(0, by, cy))) | 0; y <= bottom; y++) {
    for (let x = left, pixel = y * columns + left; x <= right; x++, pixel++) {
      const s = ((x - ax) * cy - (y - ay) * cx) * perArea;
      const t = ((y - ay) * bx - (x - ax) * by) * perArea;
      if (!(s > -OVERLAP && t > -OVERLAP && s + t < 1 + OVERLAP)) continue;
      const front = (1 - s - t) * corners[a + 2] + s * corners[b + 2] + t * corners[c + 2];
      if (!(front > fronts[pixel])) continue;
      fronts[pixel] = front;
      seen[pixel] = triangle;
      weights[2 * pixel] = s;
      weights[2 * pixel + 1] = t;
    }
  }
}

/** Red, green and blue of each pixel, blended from those of the vertices, on white. */
export function shaded(
  { columns, rows, seen, weights }: Raster,
  triangles: Uint32Array,
  colours: Float32Array,
): Uint8Array {
  const rgb = new Uint8Array(3 * seen.length).fill(255);
  const shadeRow = (first: number): void => {
    for (let pixel = first; pixel < first + columns; pixel++) {
      if (seen[pixel] < 0) continue;
      const a = 3 * triangles[3 * seen[pixel]];
      const b = 3 * triangles[3 * seen[pixel] + 1];
      const c = 3 * triangles[3 * seen[pixel] + 2];
      for (let k = 0; k < 3; k++) {
        const base = colours[a + k];
        rgb[3 * pixel + k] =
          base + weights[2 * pixel] * (colours[b + k] - base) + weights[2 * pixel + 1] * (colours[c + k] - base);
      }
    }
  };
  for (let row = 0; row < rows; row++) shadeRow(row * columns);
  return rgb;
}
