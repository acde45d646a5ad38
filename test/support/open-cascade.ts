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
