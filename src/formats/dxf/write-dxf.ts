import { approximate } from '../../spline/approximate.js';
import type { Curve } from '../../spline/curve.js';
import { apart } from '../../spline/trim/loops.js';
import { axesAcross } from '../../spline/plane.js';
import { cornerAt } from '../../spline/trim/smooth-outline.js';
import type { TrimmedFace } from '../cad/trimmed-face.js';
import type { Units } from '../units.js';

type Groups = readonly (string | number)[];

const INSUNITS: Record<Units, number> = { in: 1, ft: 2, mm: 4, cm: 5, m: 6, um: 13 };
/** AutoCAD's colour numbers for white, red, blue, green, magenta, cyan and orange. */
const COLOURS = [7, 1, 5, 3, 6, 4, 30];
const PLANAR = 8;
const SPACES = ['*Model_Space', '*Paper_Space'];

const section = (name: string, content: Groups): Groups => [0, 'SECTION', 2, name, ...content, 0, 'ENDSEC'];
const point = (code: number, [x, y]: readonly number[]): Groups => [code, x, code + 10, y, code + 20, 0];

/** The edges of the faces as seen down an axis, as DXF 2000 with the layers FACE-1, FACE-2 and so on. */
export function outlineDxf(faces: readonly TrimmedFace[], units: Units, axis: number): string {
  let handles = 0;
  const handle = (): string => (++handles).toString(16).toUpperCase();
  const [root, groups, styles, plotStyle, ...spaces] = Array.from({ length: 4 + SPACES.length }, handle);
  const layers = faces.map((_, k) => `FACE-${k + 1}`);
  const entity = (type: string, layer: string, owner = spaces[0]): Groups =>
    [
      [0, type, 5, handle(), 330, owner],
      [100, 'AcDbEntity', 8, layer],
    ].flat();
  const entities = faces.flatMap((face, k) =>
    face.pieces.flat(2).map(({ flat }) => {
      const [kind, shape] = shapeOf(seenDown(axis, face, flat));
      return [...entity(kind, layers[k]), ...shape];
    }),
  );
  const table = (name: string, kind: string, entries: Groups[], own?: string[]): Groups => {
    const owner = handle();
    const isDimensions = name === 'DIMSTYLE';
    const rows = entries.flatMap((entry, k) => [
      ...[0, name, isDimensions ? 105 : 5, own?.[k] ?? handle(), 330, owner],
      ...[100, 'AcDbSymbolTableRecord', 100, `AcDb${kind}TableRecord`, 2, ...entry],
    ]);
    const head = [0, 'TABLE', 2, name, 5, owner, 330, 0, 100, 'AcDbSymbolTable', 70, entries.length];
    return [...head, ...(isDimensions ? [100, 'AcDbDimStyleTable'] : []), ...rows, 0, 'ENDTAB'];
  };
  const lineType = (name: string): Groups => [name, 70, 0, 3, '', 72, 65, 73, 0, 40, 0];
  const layer = (name: string, colour: number): Groups => [name, 70, 0, 62, colour, 6, 'Continuous', 390, plotStyle];
  const tables = [
    table('VPORT', 'Viewport', []),
    table('LTYPE', 'Linetype', ['ByBlock', 'ByLayer', 'Continuous'].map(lineType)),
    table('LAYER', 'Layer', [layer('0', 7), ...layers.map((name, k) => layer(name, COLOURS[k % COLOURS.length]))]),
    table('STYLE', 'TextStyle', [['Standard', 70, 0, 40, 0, 41, 1, 50, 0, 71, 0, 42, 2.5, 3, 'txt', 4, '']]),
    table('VIEW', 'View', []),
    table('UCS', 'UCS', []),
    table('APPID', 'RegApp', [['ACAD', 70, 0]]),
    table('DIMSTYLE', 'DimStyle', [['Standard', 70, 0]]),
    table(
      'BLOCK_RECORD',
      'Block',
      SPACES.map((name) => [name]),
      spaces,
    ),
  ];
  const blocks = SPACES.map((name, k) => [
    ...entity('BLOCK', '0', spaces[k]),
    ...[100, 'AcDbBlockBegin', 2, name, 70, 0, ...point(10, [0, 0]), 3, name, 1, ''],
    ...entity('ENDBLK', '0', spaces[k]),
    ...[100, 'AcDbBlockEnd'],
  ]);
  const objects = [
    [0, 'DICTIONARY', 5, root, 330, 0, 100, 'AcDbDictionary', 3, 'ACAD_GROUP', 350, groups],
    [3, 'ACAD_PLOTSTYLENAME', 350, styles],
    [0, 'DICTIONARY', 5, groups, 330, root, 100, 'AcDbDictionary'],
    [0, 'ACDBDICTIONARYWDFLT', 5, styles, 330, root, 100, 'AcDbDictionary', 3, 'Normal', 350, plotStyle],
    [100, 'AcDbDictionaryWithDefault', 340, plotStyle],
    [0, 'ACDBPLACEHOLDER', 5, plotStyle, 330, styles],
  ];
  const header = [
    [9, '$ACADVER', 1, 'AC1015', 9, '$HANDSEED', 5, handle()],
    [9, '$INSUNITS', 70, INSUNITS[units], 9, '$MEASUREMENT', 70, Number(units !== 'in' && units !== 'ft')],
  ];
  const sections = {
    HEADER: header,
    CLASSES: [],
    TABLES: tables,
    BLOCKS: blocks,
    ENTITIES: entities,
    OBJECTS: objects,
  };
  return [...Object.entries(sections).flatMap(([name, content]) => section(name, content.flat())), 0, 'EOF']
    .map((value, at) => `${at % 2 === 0 ? String(value).padStart(3) : value}\r\n`)
    .join('');
}

/** A cubic, since CAD programs take no high degrees from DXF. A height field's edge comes out exactly. */
function seenDown(axis: number, { patch, chord }: TrimmedFace, flat: Curve): Curve {
  const [right, up] = axesAcross(axis);
  return approximate({
    at(t) {
      const place = patch.point(...cornerAt(flat, t));
      return [place[right], place[up]];
    },
    isNear: (place, wanted) => apart(place, wanted) <= 0.01 * chord,
    knots: flat.basis.interior,
  });
}

function shapeOf({ basis, controlPoints: controls }: Curve): [kind: string, shape: Groups] {
  const [from, to] = [controls[0], controls[controls.length - 1]];
  const length = controls.reduce((sum, control, k) => sum + (k > 0 ? apart(control, controls[k - 1]) : 0), 0);
  if (length <= (1 + 1e-12) * apart(from, to)) return ['LINE', [100, 'AcDbLine', ...point(10, from), ...point(11, to)]];
  const head = [100, 'AcDbSpline', 210, 0, 220, 0, 230, 1, 70, PLANAR, 71, basis.degree];
  return [
    'SPLINE',
    [
      ...[...head, 72, basis.knots.length, 73, controls.length, 74, 0],
      ...basis.knots.flatMap((knot) => [40, knot]),
      ...controls.flatMap((control) => point(10, control)),
    ],
  ];
}
