import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../src/config/config.js';
import { readDxfOutline } from '../../src/formats/dxf/read-dxf.js';
import { loadConfig } from '../../src/index.js';
import { loadOutline } from '../../src/run/load-outline.js';
import { boxOf, firstCrossing } from '../../src/spline/trim/loops.js';
import { areaOf, loopsOf, sidesOf } from '../../src/spline/trim/outline.js';
import { ezdxf, hasEzdxf } from '../support/ezdxf.js';
import { forRandom, SEED } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';

const areas = (outline) => loopsOf(outline).map(areaOf);
const near = (...values) => values.map((value) => expect.closeTo(value, -Math.log10(Math.abs(value) * 1e-3 || 1e-3)));
const section = (name, ...groups) => [0, 'SECTION', 2, name, ...groups.flat(), 0, 'ENDSEC'];
const dxf = (entities, ...before) => [...before.flat(), ...section('ENTITIES', ...entities), 0, 'EOF', ''].join('\n');
const line = (x, y, toX, toY, layer = '0') => [0, 'LINE', 8, layer, 10, x, 20, y, 11, toX, 21, toY];
const circle = (x, y, radius) => [0, 'CIRCLE', 10, x, 20, y, 40, radius];
const TRIANGLE = [line(0, 0, 40, 0), line(0, 30, 0, 0), line(0, 30, 40, 0)];
const read = (text, options?) => readDxfOutline(scratch().write('a.dxf', text), 'mm', options);

describe.skipIf(!hasEzdxf)('a drawing that ezdxf saved', () => {
  test('gives the right area and place for each kind of curve', () => {
    const folder = scratch();
    const BELOW = "dxfattribs={'extrusion': (0, 0, -1)}";
    const slot = '[(0, 0, 0), (40, 0, 1), (40, 20, 0), (0, 20, 0)]';
    const drawings = {
      bulges: [`m.add_lwpolyline(${slot}, format='xyb', close=True)`, [800 + 50 * Math.PI], [0, 0, 50, 20]],
      old: [`m.add_polyline2d(${slot}, format='xyb', close=True, ${BELOW})`, [800 + 50 * Math.PI], [-50, 0, 0, 20]],
      chain: [
        `m.add_line((0, 10), (0, -10)); m.add_arc((0, 0), 10, 270, 90, ${BELOW}); m.add_text('A')`,
        [50 * Math.PI],
        [-10, -10, 0, 10],
      ],
      rings: [
        'for r in (10, 30, 20): m.add_circle((5, 5), r)',
        [900, -400, 100].map((squared) => squared * Math.PI),
        [-25, -25, 35, 35],
      ],
      ellipse: [
        `m.add_ellipse((0, 0), (0, 20), 0.5, 0, math.pi, ${BELOW}); m.add_line((0, 20), (0, -20))`,
        [100 * Math.PI],
        [0, -20, 10, 20],
      ],
      rational: ['m.add_circle((0, 0), 10).to_spline()', [100 * Math.PI], [-10, -10, 10, 10]],
      periodic: [
        'm.add_spline().set_closed([(0, 0, 0), (30, 0, 0), (30, 30, 0), (0, 30, 0)])',
        [610],
        [1.25, 1.25, 28.75, 28.75],
      ],
      block: [
        `d.blocks.new('B', base_point=(1, 0)).add_lwpolyline([(1, 0), (5, 0), (1, 3)], close=True)
m.add_blockref('B', (10, 10), dxfattribs={'xscale': 2, 'yscale': 2, 'rotation': 90})`,
        [24],
        [4, 10, 10, 18],
      ],
      inches: [
        `d.units = 1; m.add_circle((0, 0), 1); d.layers.add('CENTRE').off()
m.add_line((-2, 0), (2, 0), dxfattribs={'layer': 'CENTRE'}); d.layout().add_line((0, 0), (9, 9))`,
        [25.4 ** 2 * Math.PI],
        [-25.4, -25.4, 25.4, 25.4],
      ],
    };
    const save = ([name, [code]]) =>
      `d = ezdxf.new(units=4); m = d.modelspace()\n${code}\nd.saveas(${JSON.stringify(folder.path(name))})`;
    ezdxf(Object.entries(drawings).map(save).join('\n'));
    for (const [name, [, wanted, box]] of Object.entries(drawings)) {
      const outline = readDxfOutline(folder.path(name), 'mm');
      expect([areas(outline), boxOf(loopsOf(outline).flat()).flat()], name).toEqual([near(...wanted), near(...box)]);
    }
  });
});

test('lines are joined in any order, across a hairline gap, and once if they were drawn twice', () => {
  expect(areas(read(dxf([...TRIANGLE, line(40, 0, 0, 0)])))).toEqual([600]);
  expect(areas(read(dxf([line(0.001, 0, 40, 0), ...TRIANGLE.slice(1)])))).toEqual(near(600));
  expect(areas(read(`\uFEFF\n${dxf(TRIANGLE).replace('40', '40,0').replaceAll('\n', ' \r\n')}`))).toEqual([600]);
});

test('a layer can be chosen, and stated units overrule those of the file', () => {
  const text = dxf([...TRIANGLE, line(-5, 5, 50, 5, 'Axis')], section('HEADER', [9, '$INSUNITS', 70, 6]));
  expect(() => read(text)).toThrow(/open: a curve on layer "Axis" ends at \(50, 5\).*outline.layer.*"0", "Axis"/);
  expect([areas(read(text, { layer: '0' })), areas(read(text, { layer: '0', units: 'cm' }))]).toEqual([[6e8], [6e4]]);
  expect(() => read(text, { layer: 'Edge' })).toThrow(/no curve on layer "Edge"/);
});

test.each([
  [dxf([circle(0, 0, 5), circle(6, 0, 5)]), /crosses or touches itself at \(3, -?[34]/],
  [dxf(TRIANGLE).slice(0, -20), /cut short/],
  [dxf([[...circle(0, 0, 5), 210, 1, 230, 0]]), /CIRCLE at line 6 does not lie in the XY plane/],
  [dxf([circle(0, 0, '1.2.3')]), /line 12 should hold a number/],
  [dxf([...TRIANGLE, [0, 'REGION']]), /REGION .* Explode/],
  [dxf([[0, 'SPLINE', 71, 3, 11, 0, 21, 0]]), /only fit points/],
  [dxf([[0, 'INSERT', 2, 'A']], section('BLOCKS', [0, 'BLOCK', 2, 'A', 0, 'INSERT', 2, 'A'])), /16 blocks deep/],
  [dxf([[0, 'INSERT', 2, 'A', 70, 1e9]], section('BLOCKS', [0, 'BLOCK', 2, 'A'])), /500000 entities/],
  [dxf(Array.from({ length: 600 }, (_, k) => circle(3 * k, 0, 1))), /100000 corners/],
  ['AutoCAD Binary DXF\r\n', /Save it as ASCII/],
  ['x,y\n1,2\n', /not DXF/],
])('a drawing that gives no outline is refused with its cause (%#)', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test(`crossings are those that a test of all pairs of sides finds (seed ${SEED})`, () => {
  const turn = ([a, b], c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
  const straddles = (p, q) => turn(p, q[0]) * turn(p, q[1]) < 0;
  forRandom(200, (random) => {
    const loops = [0, 0.7].map((x) => Array.from({ length: 4 }, () => [x + random.uniform(), random.uniform()]));
    const sides = loops.flatMap(sidesOf);
    const apart = (p, q) => !p.some((corner) => q.includes(corner));
    const crosses = sides.some((p) => sides.some((q) => apart(p, q) && straddles(p, q) && straddles(q, p)));
    expect(firstCrossing(loops) !== undefined).toBe(crosses);
  });
});

describe("the config's outline", () => {
  const base = { region: { x: [0, 50], y: [0, 50], z: [0, 9] }, scanner: { driver: 'sim', sigma: 0.1 } };
  const given = (outline) => loadOutline(parseConfig({ ...base, outline }));
  const corners = (text) => text.split(' ').map((pair) => pair.split(',').map(Number));

  test("is a polygon either way round, a circle, or a file beside the config, in the run's units", () => {
    expect(given({ accuracy: 1 })).toBeUndefined();
    expect(areas(given({ polygon: corners('0,0 0,30 40,0 0,0') }))).toEqual([600]);
    expect(areas(given({ circle: { centre: [25, 25], radius: 25 } }))).toEqual(near(625 * Math.PI));
    const folder = scratch();
    folder.write('a.dxf', dxf([circle(254, 254, 254)], section('HEADER', [9, '$INSUNITS', 70, 4])));
    const config = loadConfig(folder.write('a.json', { ...base, units: 'in', outline: { file: 'a.dxf' } }));
    expect(areas(loadOutline(parseConfig(config)))).toEqual(near(100 * Math.PI));
  });

  test.each([
    [{ polygon: corners('0,0 40,40 40,0 0,40') }, /crosses or touches itself at \(20, 20\)/],
    [{ polygon: corners('0,0 10,10 30,30') }, /crosses or touches/],
    [{ circle: { centre: [0, 0], radius: 20 } }, /\(-20, -20\) to \(20, 20\) mm, which reaches beyond the region/],
    [{ circle: { centre: [1, 1], radius: 0.9 } }, /speck in the region/],
    [{ circle: { centre: [9, 9], radius: 5 }, file: 'a.dxf' }, /outline takes only one of/],
    [{ layer: 'A' }, /outline.layer is only for a DXF file/],
    [{ file: 'missing.dxf' }, /Cannot read missing.dxf/],
  ])('is refused if it cannot be right (%#)', (outline, message) => {
    expect(() => given(outline)).toThrow(message);
  });
});
