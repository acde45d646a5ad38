import type { Surface } from '../spline/surface.js';
import { list, real, StepFile } from './step-file.js';
import type { Units } from './units.js';

/** The surface as one face in an AP214 file. */
export function surfaceStep(surface: Surface, units: Units, name = 'surface'): string {
  const file = new StepFile();
  const points = surface.controlPoints.map((row) =>
    row.map((point) => file.add(`CARTESIAN_POINT('',${list(point.map(real))})`)),
  );
  const [u, v] = [surface.knotsU, surface.knotsV].map(distinctKnots);
  const geometry = file.add(
    `B_SPLINE_SURFACE_WITH_KNOTS('',3,3,${list(points.map(list))},.UNSPECIFIED.,.F.,.F.,.F.,` +
      `${u.multiplicities},${v.multiplicities},${u.values},${v.values},.UNSPECIFIED.)`,
  );

  // Anticlockwise in (u, v). With clamped knots, each side's control points are the net's outer row.
  const sides = [
    { controls: points.map((row) => row[0]), knots: u, forward: true },
    { controls: points[points.length - 1], knots: v, forward: true },
    { controls: points.map((row) => row[row.length - 1]), knots: u, forward: false },
    { controls: points[0], knots: v, forward: false },
  ];
  const corners = sides.map(({ controls, forward }) =>
    file.add(`VERTEX_POINT('',${controls[forward ? 0 : controls.length - 1]})`),
  );
  const edges = sides.map(({ controls, knots, forward }, k) => {
    const curve = file.add(
      `B_SPLINE_CURVE_WITH_KNOTS('',3,${list(controls)},.UNSPECIFIED.,.F.,.F.,` +
        `${knots.multiplicities},${knots.values},.UNSPECIFIED.)`,
    );
    const ends = [corners[k], corners[(k + 1) % 4]];
    const edge = file.add(`EDGE_CURVE('',${(forward ? ends : ends.reverse()).join(',')},${curve},.T.)`);
    return file.add(`ORIENTED_EDGE('',*,*,${edge},${forward ? '.T.' : '.F.'})`);
  });

  const bound = file.add(`FACE_OUTER_BOUND('',${file.add(`EDGE_LOOP('',${list(edges)})`)},.T.)`);
  const face = file.add(`ADVANCED_FACE('',(${bound}),${geometry},.T.)`);
  const model = file.add(`SHELL_BASED_SURFACE_MODEL('',(${file.add(`OPEN_SHELL('',(${face}))`)}))`);
  return file.finish('MANIFOLD_SURFACE_SHAPE_REPRESENTATION', model, units, name);
}

function distinctKnots(knots: readonly number[]): { values: string; multiplicities: string } {
  const values = [...new Set(knots)];
  return {
    values: list(values.map(real)),
    multiplicities: list(values.map((value) => knots.lastIndexOf(value) - knots.indexOf(value) + 1)),
  };
}
