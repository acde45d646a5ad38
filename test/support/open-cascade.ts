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
