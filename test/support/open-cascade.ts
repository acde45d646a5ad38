import { spawnSync } from 'node:child_process';
import process from 'node:process';
import occtImport from 'occt-import-js';

const occt = await occtImport({ print: () => undefined });

/** What OpenCASCADE makes of a STEP or IGES file: its faces, and a mesh of them in millimetres. */
export function openInOcct(text, kind = 'Step') {
  const { meshes = [] } = occt[`Read${kind}File`](Buffer.from(text), {
    linearUnit: 'millimeter',
    linearDeflectionType: 'bounding_box_ratio',
    linearDeflection: 0.002,
  });
  const coordinates = meshes.flatMap((mesh) => mesh.attributes.position.array);
  return {
    names: meshes.map((mesh) => mesh.name),
    faces: meshes.reduce((sum, mesh) => sum + mesh.brep_faces.length, 0),
    vertices: Array.from({ length: coordinates.length / 3 }, (_, k) => coordinates.slice(3 * k, 3 * k + 3)),
    triangles: meshes.flatMap((mesh) => mesh.index.array),
  };
}

export const hasDraw = spawnSync('occt-draw', ['-b', '-c', 'exit']).status === 0;
if (!hasDraw && process.env.CI === 'true') throw new Error('occt-draw is missing.');

/** Runs commands in OpenCASCADE's own shell on a file that it has read as the shape `s`, and returns what they print. */
export function draw(path, ...commands) {
  const reader = /\.ige?s$/.test(path) ? 'testreadiges' : 'testreadstep';
  const script = [
    'pload MODELING DATAEXCHANGEKERNEL',
    `${reader} {${path}} s`,
    ...commands.map((command) => `puts [${command}]`),
  ];
  const { stdout, stderr } = spawnSync('occt-draw', ['-b', '-c', script.join(';')], { encoding: 'utf8' });
  return stdout + stderr;
}

/** Whether `checkshape` calls a file valid, and the kind of surface, the loops, the edges and the area of each face. */
export function facesInDraw(path) {
  const printed = draw(
    path,
    'checkshape s',
    'compound s all',
    'foreach f [explode all f] {mksurface g $f; puts "FACE [dump g] [nbshapes $f] [sprops $f 1e-8]"}',
  );
  const [check, ...faces] = printed.split(/^FACE /m);
  return {
    isValid: check.includes('This shape seems to be valid'),
    faces: faces.map((text) => {
      const [loops, edges, area] = ['WIRE', 'EDGE', 'Mass'].map((key) =>
        Number(new RegExp(`${key} *: *(\\S+)`).exec(text)[1]),
      );
      return { kind: /Plane|BSplineSurface/.exec(text)?.[0], loops, edges, area };
    }),
  };
}
