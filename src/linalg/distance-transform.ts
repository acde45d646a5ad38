/**
 * Turns a lattice of squared distances, numbered along its rows first, into the squared distance from each node to the
 * nearest zero, in place. It is the lower envelope of parabolas of Felzenszwalb and Huttenlocher, along each side in turn.
 */
export function spreadDistances(squared: Float64Array, rows: number, stepU: number, stepV: number): Float64Array {
  const columns = squared.length / rows;
  for (let i = 0; i < columns; i++) envelope(squared, i * rows, 1, rows, stepV);
  for (let j = 0; j < rows; j++) envelope(squared, j, rows, columns, stepU);
  return squared;
}

function envelope(squared: Float64Array, start: number, stride: number, count: number, step: number): void {
  const hull: { place: number; height: number; from: number }[] = [];
  for (let k = 0; k < count; k++) {
    const [place, height] = [k * step, squared[start + k * stride]];
    if (height === Infinity) continue;
    let from = -Infinity;
    for (let last; (last = hull.at(-1)); hull.pop()) {
      from = (place + last.place + (height - last.height) / (place - last.place)) / 2;
      if (from > last.from) break;
    }
    hull.push({ place, height, from });
  }
  for (let k = 0, n = 0; k < count && hull.length > 0; k++) {
    while (n + 1 < hull.length && hull[n + 1].from < k * step) n++;
    squared[start + k * stride] = hull[n].height + (k * step - hull[n].place) ** 2;
  }
}
