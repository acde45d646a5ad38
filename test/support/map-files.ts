// One small grid of heights, as each instrument or program would save it. It has 5 columns 2 apart, and 4 rows 3 apart.
export const HEIGHTS = [
  [0.125, 0.25, 0.5, 0.375, 0.25],
  [0.25, 0.375, 0.625, 0.5, 0.375],
  [-0.125, 0.125, 0.375, 0.25, 0.125],
  [-0.5, -0.375, -0.125, -0.25, -0.375],
];
export const nodesFrom = (x, y) => HEIGHTS.flatMap((row, j) => row.map((z, i) => [x + 2 * i, y + 3 * j, z]));
const FLAT = HEIGHTS.flat();

/** Text, buffers and typed arrays, one after another. */
export const joined = (...parts) =>
  Buffer.concat(
    parts.map((part) =>
      typeof part === 'string' ? Buffer.from(part) : Buffer.from(part.buffer, part.byteOffset, part.byteLength),
    ),
  );
const rows = (format, from = HEIGHTS) => `${from.map(format).join('\n')}\n`;
const points = (format) => rows(format, nodesFrom(10, 20));
const signed = (row) => row.map((z) => (z < 0 ? '' : '+') + z.toFixed(3)).join(' ');
const [int32, float64] = [Int32Array, Float64Array].map((type) => type.of.bind(type));

const gwyObject = (type, ...components) => {
  const body = joined(...components);
  return joined(`${type}\0`, int32(body.length), body);
};
const gwyChannel = (number, title, unit, values) => [
  `/${number}/data\0o`,
  gwyObject(
    'GwyDataField',
    ...['xres\0i', int32(5), 'yres\0i', int32(4), 'xreal\0d', float64(10), 'yreal\0d', float64(12)],
    ...['si_unit_xy\0o', gwyObject('GwySIUnit', 'unitstr\0sm\0')],
    ...['si_unit_z\0o', gwyObject('GwySIUnit', `unitstr\0s${unit}\0`)],
    ...['data\0D', int32(20), float64(...values)],
  ),
  `/${number}/data/title\0s${title}\0`,
];
const GSF = 'Gwyddion Simple Field 1.0\nXRes = 5\nYRes = 4\nXReal = 10\nYReal = 12\nXYUnits = m\nZUnits = m\n';
const sdf = (version, counts, zScale, type, values) =>
  joined(
    `bISO-${version}bench     ${'010120250000'.repeat(2)}`,
    counts.of(5, 4),
    float64(2e-6, 3e-6, zScale, -1),
    Uint8Array.of(0, type, 0),
    values,
  );

/** By file name: the content, where the first node lies, the units that it states, and any options that it needs. */
export const MAP_FILES = {
  'old.map': [`10;20;8;9\n5;4;-1;1\n0;20;20\n${rows((row) => row.join(';'))}`, [10, 20], 'mm'],
  'new.map': [
    `candle map v3\n10;20;8;9\n10;20\n5;4;-1;1;10\n0;20;20\n${rows((row) => row.join(';'))}`.replaceAll('\n', '\r\n'),
    [10, 20],
    'mm',
  ],
  'bcnc.probe': [`10 18 5\n20 29 4\n-2 3 40\n\n\n${points((point) => point.join(' '))}`, [10, 20]],
  'cncjs.probe': [points((point) => `${point.join(' ')} 0 0 0 0 0 0`), [10, 20]],
  'a.hmap': [
    `<?xml version="1.0"?>\n<heightmap MinX="10" MinY="20" MaxX="18" MaxY="29" SizeX="5" SizeY="4">\n${points(
      ([, , z], k) => `<point X="${k % 5}" Y="${Math.floor(k / 5)}">${z}</point>`,
    )}</heightmap>`,
    [10, 20],
    'mm',
  ],
  'heightmap.csv': [
    'RepRapFirmware height map file v2 generated at 2025-01-01 10:00, mean 0.1\n' +
      'axis0,axis1,min0,max0,min1,max1,radius,spacing0,spacing1,num0,num1\nX,Y,10.00,18.10,20.00,29.10,-1.00,2.00,3.00,5,4\n' +
      rows((row) => row.map((z) => z.toFixed(3).padStart(7)).join()),
    [10, 20],
    'mm',
  ],
  'printer.cfg': [
    `[bed_mesh]\nmesh_min: 1, 1\n\n#*# [bed_mesh default]\n#*# version = 1\n#*# points =\n${rows((row) => `#*# \t  ${row.join(', ')}`)}` +
      '#*# x_count = 5\n#*# y_count = 4\n#*# min_x = 10.0\n#*# max_x = 18.0\n#*# min_y = 20.0\n#*# max_y = 29.0\n#*#\n#*# [probe]\n#*# z_offset = 1\n',
    [10, 20],
    'mm',
  ],
  'bilinear.txt': [
    `Send: M420 V\nRecv: Bilinear Leveling Grid:\nRecv:       0      1      2      3      4\n${rows((row, j) => `Recv:  ${j} ${signed(row)}`)}Recv: X:1.00 Y:2.00 Z:3.00 E:0.00\nRecv: ok\n`,
    [0, 0],
    'mm',
    { pitch: [2, 3] },
  ],
  'ubl.txt': [
    `Bed Topography Report:\n\n    ( 10, 29)        ( 18, 29)\n        0       1       2       3       4\n${rows(
      (row, j) => ` ${3 - j} | ${signed(row).replace(/\S+/, j === 1 ? '[$&]' : '$&')}\n   |`,
      HEIGHTS.toReversed(),
    )}        0       1       2       3       4\n    ( 10, 20)        ( 18, 20)\nok\n`,
    [10, 20],
    'mm',
  ],
  'old-ubl.txt': [
    `Bed Topography Report:\n\n(0,3)      (4,3)\n(10,29)     (18,29)\n${rows((row) => ` ${row.map((z) => z.toFixed(3)).join('  ')}\n`, HEIGHTS.toReversed())}(10,20)    (18,20)\n(0,0)    (4,0)\nok P7 B5\n`,
    [10, 20],
    'mm',
  ],
  'm503.txt': [
    points(([, , z], k) => `echo:  G29 W I${k % 5} J${Math.floor(k / 5)} Z${z.toFixed(5)}`),
    [0, 0],
    'mm',
    { pitch: [2, 3] },
  ],
  'bare.csv': [rows((row) => row.join()), [0, 0], undefined, { pitch: [2, 3] }],
  'titled.txt': [
    `X pitch: 2 um\nY pitch: 3 um\nZ unit: nm\n${rows((row) => row.map((z) => 1000 * z).join('\t'))}`,
    [0, 0],
    'um',
  ],
  'axes.csv': [`,10,12,14,16,18\n${rows((row, j) => [20 + 3 * j, ...row].join())}`, [10, 20]],
  'german.csv': [
    `Y/X;10;12;14;16;18\n${rows((row, j) => [20 + 3 * j, ...row].join(';'))}`.replaceAll('.', ','),
    [10, 20],
  ],
  'gwyddion.txt': [
    `# Kanal: Höhe\n# Breite: 10,00 µm\n# Höhe: 12,00 µm\n# Einheiten: m\n${rows((row) => row.map((z) => `${z}e-6`).join('\t'))}`,
    [0, 0],
    'um',
  ],
  'a.gsf': [joined(GSF, '\0'.repeat(4 - (GSF.length % 4)), Float32Array.from(FLAT)), [0, 0], 'm'],
  'a.gwy': [
    joined(
      'GWYP',
      gwyObject('GwyContainer', ...gwyChannel(0, 'Bias', 'V', FLAT.toReversed()), ...gwyChannel(1, 'Z', 'm', FLAT)),
    ),
    [0, 0],
    'm',
  ],
  'text.sdf': [
    `aISO-1.0\nNumPoints = 5\nNumProfiles = 4\nXscale = 2E-6\nYscale = 3E-6\nZscale = 1E-9\nDataType = 6\n*\n${rows((row) => row.map((z) => 1000 * z).join(' '))}*\nNote = 7\n*\n`,
    [0, 0],
    'um',
  ],
  'short.sdf': [
    sdf(
      '1.0',
      Uint16Array,
      1e-9,
      5,
      Int16Array.from(FLAT, (z) => 1000 * z),
    ),
    [0, 0],
    'um',
  ],
  'double.sdf': [sdf('2.0', Uint32Array, 1e-6, 7, Float64Array.from(FLAT)), [0, 0], 'um'],
  'text.grd': [
    `DSAA\n5 4\n10 18\n20 29\n-0.5 0.625\n${rows((row) => `${row.slice(0, 3).join(' ')}\n${row.slice(3).join(' ')}\n`)}`,
    [10, 20],
  ],
  'six.grd': [
    joined('DSBB', Uint16Array.of(5, 4), float64(10, 18, 20, 29, -0.5, 0.625), Float32Array.from(FLAT)),
    [10, 20],
  ],
  'seven.grd': [
    joined(
      'DSRB',
      int32(4, 2),
      'GRID',
      int32(72, 4, 5),
      float64(10, 20, 2, 3, -0.5, 0.625, 0, 1.70141e38),
      'DATA',
      int32(160),
      float64(...FLAT),
    ),
    [10, 20],
  ],
  'gocator.csv': [
    'Info\nCSV Version,Sensor Count,Trigger Mode\n2,1,0\nEnd\n\nPart\nFrame,Source,Row Count,Column Count,X Offset\n1,0,4,5,10\n' +
      `Y\\X,10,12,14,16,18\n${rows((row, j) => [20 + 3 * j, ...row].join())}End\n`,
    [10, 20],
    'mm',
  ],
  'profiles.csv': [
    'Info\nCSV Version,Sensor Count,Trigger Mode\n2,1,0\nEnd\nProfile\nFrame Count,Column Count,X Offset\n4,5,10\n' +
      `Frame,Source,Y,Axis,10,12,14,16,18\n${rows((row, j) => `${j},0,${20 + 3 * j},Z,${row.join()}\n${j},0,${20 + 3 * j},I,9,9,9,9,9`)}End\n`,
    [10, 20],
    'mm',
  ],
  'letters.txt': [`G20\n${points(([x, y, z]) => `X${x}Y${y}Z${z}`)}`, [10, 20], 'in'],
  'console.txt': [
    `Grbl 1.1h\n[PRB:1.000,2.000,3.000,0.000:0]\n${points(([x, y, z]) => `>>> G0 X${x} Y${y} Z5\nG38.2 Z-5 F20\n[PRB:${x},${y},${z},90.000:1]\nok`)}`,
    [10, 20],
  ],
  'marlin.log': [
    `${points(([x, y, z]) => `Bed X: ${x} Y: ${y} Z: ${z}`)}X:5.00 Y:9.00 Z:13.55 E:0.00 Count X:400 Y:239 Z:108\n`,
    [10, 20],
    'mm',
  ],
  'klippy.log': [points(([x, y, z]) => `// probe at ${x},${y} is z=${z}`), [10, 20], 'mm'],
  'a.dmo': [
    `FILNAM/'lid',05.2\nUNITS/INCH,ANGDEC\nFA(C)=FEAT/CIRCLE,INNER,CART,1,2,3,0,0,1,9\n${points(
      ([x, y, z], k) =>
        `F(P${k})=FEAT/POINT,CART,${x},${y},0,0,0,1\n$$ measured\nFA(P${k})=FEAT/POINT,CART,${x},$\n  ${y},${z},0,0,1`,
    )}ENDFIL\n`,
    [10, 20],
    'in',
  ],
  'a.qif': [
    '<QIFDocument><FileUnits><PrimaryUnits><LinearUnit><UnitName>inch</UnitName></LinearUnit></PrimaryUnits></FileUnits>' +
      '<PointFeatureNominal><Location>1 2 3</Location></PointFeatureNominal><MeasuredPointSet id="1" count="20">' +
      `<Points>${points((point) => point.join(' '))}</Points><Normals>${points(() => '0 0 1')}</Normals></MeasuredPointSet></QIFDocument>`,
    [10, 20],
    'in',
  ],
  'actuals.csv': [
    `Name,X Nom,Y Nom,Z Nom,X Act,Y Act,Z Act,Dev\n${points(([x, y, z], k) => `P${k},${x},${y},0,${x},${y},${z},${z}`)}`,
    [10, 20],
  ],
  'grouped.csv': [
    `,Nominal,,,Measured,,\nName,X,Y,Z,X,Y,Z\n${points(([x, y, z], k) => `P${k},${x},${y},0,${x},${y},${z}`)}`,
    [10, 20],
  ],
  'by-row.csv': [`Kind,X,Y,Z\n${points(([x, y, z]) => `NOM,${x},${y},0\nACT,${x},${y},${z}`)}`, [10, 20]],
  'unit-row.csv': [`X;Y;Z\n[mm];[mm];[µm]\n${points(([x, y, z]) => `${x}.000;${y}.000;${1000 * z}`)}`, [10, 20], 'mm'],
  'nanometres.csv': [`X (µm),Y (µm),Z (nm)\n${points(([x, y, z]) => [x, y, 1000 * z].join())}`, [10, 20], 'um'],
  'title.txt': [`Part: lid\nUNITS: MM\nX Y Z\n${points((point) => point.join(' '))}`, [10, 20], 'mm'],
  'timed.csv': [points((point, k) => [1738570500.5 + 1.7 * k, ...point].join()), [10, 20]],
  'numbered.txt': [
    points((point, k) => [1 + Math.floor(k / 5), 1 + (k % 5), ...point.map((v) => v.toFixed(3))].join(' ')),
    [10, 20],
  ],
};
