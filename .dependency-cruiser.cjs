const mayImport = (name, from, allowed) => ({
  name,
  severity: 'error',
  from: { path: from },
  to: { path: '^(src|drivers|sim)/', pathNot: allowed },
});
const layer = (name, ...below) =>
  mayImport(`${name}-layer`, `^src/${name}/`, `^src/((${[name, ...below].join('|')})/|input-error)`);

module.exports = {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    { name: 'resolvable', severity: 'error', from: {}, to: { couldNotResolve: true } },
    layer('linalg'),
    layer('spline', 'linalg'),
    layer('estimate', 'spline', 'linalg'),
    layer('plan', 'estimate', 'spline', 'linalg'),
    layer('fit', 'estimate', 'spline', 'linalg'),
    layer('formats', 'estimate', 'spline', 'linalg'),
    {
      name: 'maths-is-pure',
      severity: 'error',
      from: { path: '^src/(linalg|spline|estimate|plan|fit)/' },
      to: { pathNot: '^src/|node_modules/(@kninnug|ml-matrix|delaunator|flatbush|pure-rand)/' },
    },
    mayImport(
      'loop-knows-no-driver',
      '^src/loop/',
      '^src/((loop|plan|fit|estimate|spline|linalg)/|input-error|formats/(units|file-error|write-whole|scan-checkpoint|trace-json))|^drivers/device',
    ),
    mayImport('view-wires-nothing', '^src/view/', '^src/(?!cli/|index)|^drivers/device'),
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
