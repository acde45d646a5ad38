import Delaunator from 'delaunator';

type XY = readonly [x: number, y: number];

/** Places are moved by this share of the cloud's width, so that none lies exactly on an edge, where the areas are 0 / 0. */
const ASIDE: XY = [1.1e-8, 0.7e-8];

function circumcentre([ax, ay]: XY, [bx, by]: XY, [cx, cy]: XY): XY {
  const [px, py, qx, qy] = [bx - ax, by - ay, cx - ax, cy - ay];
  const [p, q, twice] = [px * px + py * py, qx * qx + qy * qy, 2 * (px * qy - py * qx)];
  return [ax + (qy * p - py * q) / twice, ay + (px * q - qx * p) / twice];
}

const turn = ([ax, ay]: XY, [bx, by]: XY, [cx, cy]: XY): number => (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);

/**
 * Sibson's interpolation of z over x and y (section 5.2 of Loucera): each point counts by the area that a new one would
 * take from its Voronoi cell. The function that it returns gives undefined outside the points' hull.
 */
export function naturalNeighbours(points: Float64Array, width: number): (x: number, y: number) => number | undefined {
  const { triangles, halfedges } = new Delaunator(points.filter((_, at) => at % 3 < 2));
  let last = 0;
  return (x, y) => {
    const corner = (triangle: number, k: number): XY => {
      const at = 3 * triangles[3 * triangle + (k % 3)];
      return [points[at] - x - ASIDE[0] * width, points[at + 1] - y - ASIDE[1] * width];
    };
    const here: XY = [0, 0];
    for (let steps = 0; ; steps++) {
      const exit = [0, 1, 2].find((k) => turn(corner(last, k), corner(last, k + 1), here) > 0);
      if (exit === undefined) break;
      if (halfedges[3 * last + exit] < 0 || steps > triangles.length) return undefined;
      last = Math.floor(halfedges[3 * last + exit] / 3);
    }

    // Watson's way: each triangle whose circle holds the place gives a signed area to each of its corners.
    let [sum, total] = [0, 0];
    const seen = new Set([last]);
    for (const triangle of seen) {
      const corners = [0, 1, 2].map((k) => corner(triangle, k));
      const centre = circumcentre(corners[0], corners[1], corners[2]);
      if (
        triangle !== last &&
        !(Math.hypot(...centre) < Math.hypot(centre[0] - corners[0][0], centre[1] - corners[0][1]))
      )
        continue;
      const stolen = corners.map((from, k) => circumcentre(here, from, corners[(k + 1) % 3]));
      for (let k = 0; k < 3; k++) {
        const area = turn(centre, stolen[(k + 2) % 3], stolen[k]);
        sum += area * points[3 * triangles[3 * triangle + k] + 2];
        total += area;
        if (halfedges[3 * triangle + k] >= 0) seen.add(Math.floor(halfedges[3 * triangle + k] / 3));
      }
    }
    return Number.isFinite(sum / total) ? sum / total : undefined;
  };
}
