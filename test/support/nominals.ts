import { spawnSync } from 'node:child_process';
import { Nominal, prepareMesh } from '../../src/inspect/nominal.js';

/** The triangles of a sheet `point(u, v)` over the unit square. */
export function sheet(point, columns, rows = columns) {
  const [points, triangles] = [[], []];
  for (let i = 0; i <= columns; i++) {
    for (let j = 0; j <= rows; j++) {
      const at = points.push(point(i / columns, j / rows)) - 1;
      if (i < columns && j < rows) triangles.push(at, at + rows + 1, at + rows + 2, at, at + rows + 2, at + 1);
    }
  }
  return { points: Float64Array.from(points.flat()), triangles: Uint32Array.from(triangles) };
}

export function merged(...meshes) {
  let first = 0;
  const triangles = meshes.flatMap(({ points, triangles }) => {
    const shifted = [...triangles].map((corner) => corner + first);
    first += points.length / 3;
    return shifted;
  });
  return {
    points: Float64Array.from(meshes.flatMap(({ points }) => [...points])),
    triangles: Uint32Array.from(triangles),
  };
}

/** A box with a corner at `from`. Half of its sides are wound inward. */
export const box = (sides, from = [0, 0, 0]) =>
  merged(
    ...[0, 1, 2, 3, 4, 5].map((side) =>
      sheet(
        (u, v) => sides.map((length, axis) => from[axis] + length * [side & 1, u, v][(axis + 3 - (side >> 1)) % 3]),
        1,
      ),
    ),
  );

export const tube = (radius, length, steps = 96) =>
  sheet(
    (u, v) => [radius * Math.cos(2 * Math.PI * (u % 1)), radius * Math.sin(2 * Math.PI * (u % 1)), length * v],
    steps,
    1,
  );

/** A free-form sheet, 100 by 70, with no symmetry. */
export const hillsAt = (x, y) => 6 * Math.sin(x / 19 + 0.4) * Math.cos(y / 23) + 0.0012 * x * y;
export const hills = (steps = 80) => sheet((u, v) => [100 * u, 70 * v, hillsAt(100 * u, 70 * v)], steps);

export const nominalOf = (mesh, chosen) => new Nominal({ ...prepareMesh(mesh), chosen });

export const objText = ({ points, triangles }) =>
  [
    ...Array.from({ length: points.length / 3 }, (_, k) => `v ${points.subarray(3 * k, 3 * k + 3).join(' ')}\n`),
    ...Array.from(
      { length: triangles.length / 3 },
      (_, k) => `f ${[0, 1, 2].map((j) => triangles[3 * k + j] + 1).join(' ')}\n`,
    ),
  ].join('');

/** Has OpenCASCADE write a 40 by 30 by 6 block, with a hole of radius 5 through it at (10, 15). */
export function drilledBlock(path) {
  const write = {
    step: `testwritestep {${path}} part`,
    igs: `testwriteiges {${path}} part`,
    stl: `incmesh part 0.002; writestl part {${path}}`,
  };
  const model = 'box b 0 0 0 40 30 6; pcylinder c 5 20; ttranslate c 10 15 -5; bcut part b c';
  spawnSync('occt-draw', [
    '-b',
    '-c',
    `pload MODELING DATAEXCHANGEKERNEL XSDRAW; ${model}; ${write[path.split('.').at(-1)]}`,
  ]);
  return path;
}
