import { norm, pointAt, subtract, unit, type Vec3 } from '../../linalg/vector.js';
import { isClosed } from '../../spline/closed.js';
import type { Curve } from '../../spline/curve.js';
import type { KnotVector } from '../../spline/knot-vector.js';
import type { Patch } from '../../spline/patch.js';
import type { Plane } from '../../spline/plane.js';
import { list, quoted, real, StepFile } from './step-file.js';
import { sewnLoop } from './sewn-loop.js';
import type { Edge, TrimmedFace } from './trimmed-face.js';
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
    `${u.degree},${v.degree},${points},.UNSPECIFIED.,${isClosed(patch) ? '.T.' : '.F.'},.F.,.F.`,
    `${a.multiplicities},${b.multiplicities},${a.values},${b.values}`,
    weights && list(patch.rows((k) => real(weights[k])).map(list)),
  );
}

const addDirection = (file: StepFile, direction: Vec3): string =>
  file.add(`DIRECTION('',${list(direction.map(real))})`);

function addPlane(file: StepFile, { origin, normal, across }: Plane): string {
  const frame = [addPoint(file, origin), addDirection(file, normal), addDirection(file, across)];
  return file.add(`PLANE('',${file.add(`AXIS2_PLACEMENT_3D('',${frame.join(',')})`)})`);
}

function addLine(file: StepFile, { controlPoints }: Curve): string {
  const ends = Float64Array.from(controlPoints.flat());
  const step = subtract(pointAt(ends, 1), pointAt(ends, 0));
  const vector = file.add(`VECTOR('',${addDirection(file, unit(step))},${real(norm(step))})`);
  return file.add(`LINE('',${addPoint(file, controlPoints[0])},${vector})`);
}

/** Returns a shell for each piece. An edge on a spline is given in space and in u and v, and one on a plane in space. */
function addFace(file: StepFile, { patch, plane, pieces }: TrimmedFace, name: string, flatContext: string): string[] {
  const geometry = plane ? addPlane(file, plane) : addPatch(file, patch);
  const addOnPatch = (flat: Curve): string => {
    const inParameters = file.add(`DEFINITIONAL_REPRESENTATION('',(${addCurve(file, flat)}),${flatContext})`);
    return file.add(`PCURVE('',${geometry},${inParameters})`);
  };
  const addEdgeCurve = ({ flat, inSpace }: Edge, across?: Curve): string => {
    if (plane) return (inSpace.basis.count === 2 ? addLine : addCurve)(file, inSpace);
    const onPatch = list([flat, ...(across ? [across] : [])].map(addOnPatch));
    return file.add(`${across ? 'SEAM' : 'SURFACE'}_CURVE('',${addCurve(file, inSpace)},${onPatch},.CURVE_3D.)`);
  };
  const addLoop = (loop: readonly Edge[]): string => {
    const { corners, sides } = sewnLoop(patch, loop);
    const vertices = corners.map((corner) => file.add(`VERTEX_POINT('',${addPoint(file, corner)})`));
    const curves = new Map<Edge, string>();
    const edges = sides.map(({ edge, from, to, across, isBack }) => {
      if (!isBack)
        curves.set(
          edge,
          file.add(`EDGE_CURVE('',${vertices[from]},${vertices[to]},${addEdgeCurve(edge, across)},.T.)`),
        );
      return file.add(`ORIENTED_EDGE('',*,*,${curves.get(edge)},${isBack ? '.F.' : '.T.'})`);
    });
    return file.add(`EDGE_LOOP('',${list(edges)})`);
  };
  return pieces.map((loops) => {
    const bounds = loops.map((loop, k) => file.add(`FACE_${k === 0 ? 'OUTER_' : ''}BOUND('',${addLoop(loop)},.T.)`));
    return file.add(`OPEN_SHELL('',(${file.add(`ADVANCED_FACE(${quoted(name)},${list(bounds)},${geometry},.T.)`)}))`);
  });
}

/** An AP214 file with one open shell for each piece of each face. */
export function facesStep(faces: readonly TrimmedFace[], units: Units, name = 'surface'): string {
  const file = new StepFile();
  const flatContext = file.add(
    `(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('',''))`,
  );
  const shells = faces.flatMap((face, k) => addFace(file, face, faces.length > 1 ? `face ${k + 1}` : '', flatContext));
  return file.finish(
    'MANIFOLD_SURFACE_SHAPE_REPRESENTATION',
    file.add(`SHELL_BASED_SURFACE_MODEL('',${list(shells)})`),
    units,
    name,
    Math.max(...faces.map(({ gap }) => gap)),
  );
}

/** A curve in space as an AP214 wireframe. */
export function curveStep(curve: Curve, units: Units, name = 'curve'): string {
  const file = new StepFile();
  const set = file.add(`GEOMETRIC_CURVE_SET('',${list(curve.pieces().map((piece) => addCurve(file, piece)))})`);
  return file.finish('GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_REPRESENTATION', set, units, name);
}
