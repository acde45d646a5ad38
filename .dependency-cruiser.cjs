const mayImport = (name, from, allowed) => ({
  name,
  severity: 'error',
  from: { path: from },
  to: { path: '^(src|drivers|sim)/', pathNot: allowed },
});

/** A folder of src imports only from those before it. */
const LAYERS =
  'linalg spline filter prior evidence model faces plan fit inspect gcode formats config motion loop view run cli'.split(
    ' ',
  );
const upTo = (name) => LAYERS.slice(0, LAYERS.indexOf(name) + 1).join('|');
/** What a folder may import from outside src. */
const BEYOND = {
  formats: 'drivers/(ros/|affine|no-returns)',
  config: 'drivers/(keys|feedback-keys|table)',
  motion: 'drivers/device',
  loop: 'drivers/device',
  view: 'drivers/device',
  run: 'drivers/|sim/',
  cli: 'drivers/|sim/',
};
const layer = (name) =>
  mayImport(`${name}-layer`, `^src/${name}/`, `^src/((${upTo(name)})/|input-error)|^(${BEYOND[name] ?? '$'})`);

module.exports = {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    { name: 'resolvable', severity: 'error', from: {}, to: { couldNotResolve: true } },
    ...LAYERS.map(layer),
    {
      name: 'maths-is-pure',
      severity: 'error',
      from: { path: `^src/(${upTo('gcode')})/` },
      to: { pathNot: '^src/|node_modules/(@kninnug|ml-matrix|delaunator|flatbush|polyclip-ts|pure-rand)/' },
    },
    mayImport('drivers-stand-alone', '^drivers/', '^drivers/'),
    mayImport('sim-shares-no-maths-or-codec', '^sim/', '^sim/|^drivers/(device|transport/)'),
    {
      name: 'codecs-do-no-io',
      severity: 'error',
      from: { path: '^drivers/.*/codec' },
      to: { pathNot: '^drivers/device' },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
