import { Curve } from '../../spline/curve.js';
import { edgeCurve } from '../../spline/edge-curve.js';
import type { KnotVector } from '../../spline/knot-vector.js';
import { sidesOf, wholePatch, type Loop, type Outline } from '../../spline/outline.js';
import type { Patch } from '../../spline/patch.js';
import { list, real, StepFile } from './step-file.js';
import type { Units } from '../units.js';

const addPoint = (file: StepFile, point: readonly number[]): string =>
  file.add(`CARTESIAN_POINT('',${list(point.map(real))})`);

function distinctKnots({ knots, breaks }: KnotVector): { values: string; multiplicities: string } {
  return {
    values: list([...breaks].map(real)),
    multiplicities: list([...breaks].map((value) => knots.lastIndexOf(value) - knots.indexOf(value) + 1)),
  };
}

/** A rational spline has no entity of its own, and is written as all of its supertypes in alphabetical order. */
function addSpline(file: StepFile, kind: 'CURVE' | 'SURFACE', shape: string, knots: string, weights?: string): string {
  if (!weights) return file.add(`B_SPLINE_${kind}_WITH_KNOTS('',${shape},${knots},.UNSPECIFIED.)`);
  const spline = `BOUNDED_${kind}()B_SPLINE_${kind}(${shape})B_SPLINE_${kind}_WITH_KNOTS(${knots},.UNSPECIFIED.)`;
  const item = `GEOMETRIC_REPRESENTATION_ITEM()RATIONAL_B_SPLINE_${kind}(${weights})REPRESENTATION_ITEM('')`;
  return file.add(kind === 'CURVE' ? `(${spline}CURVE()${item})` : `(${spline}${item}SURFACE())`);
}

function addCurve(file: StepFile, { basis, controlPoints, weights }: Curve): string {
  const { values, multiplicities } = distinctKnots(basis);
  const shape = `${basis.degree},${list(controlPoints.map((point) => addPoint(file, point)))},.UNSPECIFIED.,.F.,.F.`;
  return addSpline(file, 'CURVE', shape, `${multiplicities},${values}`, weights && list(weights.map(real)));
}

function addPatch(file: StepFile, patch: Patch): string {
  const { u, v, weights } = patch;
  const points = list(patch.controlPoints.map((row) => list(row.map((point) => addPoint(file, point)))));
  const [a, b] = [u, v].map(distinctKnots);
  return addSpline(
    file,
    'SURFACE',
    `${u.degree},${v.degree},${points},.UNSPECIFIED.,.F.,.F.,.F.`,
    `${a.multiplicities},${b.multiplicities},${a.values},${b.values}`,
    weights && list(patch.rows((k) => real(weights[k])).map(list)),
  );
}

/** The patch as an AP214 file, with one face for each piece of the outline. Each edge is given in space and in u and v. */
export function surfaceStep(
  patch: Patch,
  units: Units,
  name = 'surface',
  outline: Outline = wholePatch(patch),
): string {
  const file = new StepFile();
  const geometry = addPatch(file, patch);
  const plane = file.add(
    `(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('',''))`,
  );
  const addLoop = (loop: Loop): string => {
    const vertices = loop.map((corner) => file.add(`VERTEX_POINT('',${addPoint(file, patch.point(...corner))})`));
    const edges = sidesOf(loop).map((side, k) => {
      const flat = file.add(`DEFINITIONAL_REPRESENTATION('',(${addCurve(file, Curve.line(...side))}),${plane})`);
      const onPatch = file.add(`PCURVE('',${geometry},${flat})`);
      const curve = file.add(`SURFACE_CURVE('',${addCurve(file, edgeCurve(patch, side))},(${onPatch}),.CURVE_3D.)`);
      const edge = file.add(`EDGE_CURVE('',${vertices[k]},${vertices[(k + 1) % loop.length]},${curve},.T.)`);
      return file.add(`ORIENTED_EDGE('',*,*,${edge},.T.)`);
    });
    return file.add(`EDGE_LOOP('',${list(edges)})`);
  };
  const shells = outline.map(({ outer, holes }) => {
    const bounds = [
      file.add(`FACE_OUTER_BOUND('',${addLoop(outer)},.T.)`),
      ...holes.map((hole) => file.add(`FACE_BOUND('',${addLoop(hole)},.T.)`)),
    ];
    return file.add(`OPEN_SHELL('',(${file.add(`ADVANCED_FACE('',${list(bounds)},${geometry},.T.)`)}))`);
  });
  return file.finish(
    'MANIFOLD_SURFACE_SHAPE_REPRESENTATION',
    file.add(`SHELL_BASED_SURFACE_MODEL('',${list(shells)})`),
    units,
    name,
  );
}

/** A curve in space as an AP214 wireframe. */
export function curveStep(curve: Curve, units: Units, name = 'curve'): string {
  const file = new StepFile();
  const set = file.add(`GEOMETRIC_CURVE_SET('',${list(curve.pieces().map((piece) => addCurve(file, piece)))})`);
  return file.finish('GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_REPRESENTATION', set, units, name);
}
