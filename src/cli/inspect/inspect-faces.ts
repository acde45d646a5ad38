import { readNominal } from '../../formats/cad/read-nominal.js';
import { Nominal, type NominalFace } from '../../inspect/nominal.js';
import { norm, unit } from '../../linalg/vector.js';
import { count, figure } from '../../view/figures.js';
import { coordinates } from '../../view/inspection/words.js';
import { columns } from '../terminal.js';

export interface ModelListing {
  readonly json: Nominal['box'] & { readonly units: string; readonly faces: readonly object[] };
  /** The faces as a table, and above it the model's box. */
  readonly box: Record<string, string>;
  readonly table: string;
}

/** A scanned mesh falls into thousands of faces, of which the largest come first. JSON has them all. */
const MAX_ROWS = 1000;

function shapeOf({ isFlat, normal }: NominalFace): string {
  if (isFlat) return `flat, facing ${coordinates(normal, 2)}`;
  return norm(normal) > 0.5 ? `curved, facing ${coordinates(unit(normal), 2)}` : 'curved';
}

/** What `info` says of a nominal: the faces that `inspect --faces` chooses from. */
export async function listModel(path: string): Promise<ModelListing> {
  const mesh = await readNominal(path);
  const { faces, box, size } = new Nominal(mesh);
  const decimals = Math.min(12, Math.max(0, 4 - Math.floor(Math.log10(size))));
  const ranges = ({ min, max }: Nominal['box']): string[] =>
    min.map((low, axis) => [...new Set([low, max[axis]].map((end) => coordinates([end], decimals)))].join(' to '));
  const rows = [
    ['face', 'area', 'x', 'y', 'z', 'shape'],
    ...faces
      .slice(0, MAX_ROWS)
      .map((face) => [String(face.number), figure(face.area), ...ranges(face.box), shapeOf(face)]),
  ];
  const lines = columns(rows).map((line) => `  ${line}`);
  if (faces.length > MAX_ROWS) lines.push(`  and ${count(faces.length - MAX_ROWS)} more, which --json lists`);
  const [x, y, z] = ranges(box);
  return {
    json: { ...box, units: mesh.units, faces: faces.map(({ box: own, ...face }) => ({ ...face, ...own })) },
    box: { faces: count(faces.length), x, y, z, units: mesh.units },
    table: lines.join('\n'),
  };
}
