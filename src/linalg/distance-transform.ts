/**
 * Turns a lattice of squared distances, numbered along its rows first, into the squared distance from each node to the
 * nearest zero, in place. It is the lower envelope of parabolas of Felzenszwalb and Huttenlocher, along each side in turn.
 */
export function spreadDistances(squared: Float64Array, rows: number, stepU: number, stepV: number): Float64Array {
  const columns = squared.length / rows;
  const hull = new Float64Array(3 * Math.max(rows, columns));
  for (let i = 0; i < columns; i++) envelope(squared, i * rows, 1, rows, stepV, hull);
  for (let j = 0; j < rows; j++) envelope(squared, j, rows, columns, stepU, hull);
  return squared;
}

/** @param hull Room for the parabolas: for each, the place and the height of its vertex, and where it starts to be the lowest. */
function envelope(
  squared: Float64Array,
  start: number,
  stride: number,
  count: number,
  step: number,
  hull: Float64Array,
): void {
  let end = 0;
  for (let k = 0; k < count; k++) {
    const place = k * step;
    const height = squared[start + k * stride];
    if (height === Infinity) continue;
    let from = -Infinity;
    for (; end > 0; end -= 3) {
      from = (place + hull[end - 3] + (height - hull[end - 2]) / (place - hull[end - 3])) / 2;
      if (from > hull[end - 1]) break;
    }
    hull[end++] = place;
    hull[end++] = height;
    hull[end++] = from;
  }
  for (let k = 0, at = 0; k < count && end > 0; k++) {
    while (at + 3 < end && hull[at + 5] < k * step) at += 3;
    squared[start + k * stride] = hull[at + 1] + (k * step - hull[at]) ** 2;
  }
}
