import { expect, test } from 'vitest';
import { Random } from '../../sim/random.js';
import { PARSE_TEXT } from '../../src/formats/tables/parse-text.js';
import { readCloud } from '../../src/index.js';
import { SEED, whole } from '../support/random-geometry.js';
import { scratch } from '../support/scratch.js';

const pick = (random, items) => items[whole(random, 0, items.length - 1)];
const digits = (random, length) => Array.from({ length }, () => whole(random, 0, 9)).join('');

function parsed(words) {
  const text = Buffer.from(words.map((word) => `${word} 0 0\n`).join(''));
  const format = { delimiter: ' ', width: 3, columns: [0, 1, 2], mark: '.', hasWords: false };
  const { points } = PARSE_TEXT.prepare({ text, cuts: [0, text.length], format })(0, 1);
  return words.map((_, k) => points[3 * k]);
}

/** The exact decimals of the number halfway between two doubles, or of one just beside it. */
function nearHalfway(random) {
  const odd = 2n * (2n ** 52n + BigInt(digits(random, 15))) + 1n;
  const places = whole(random, -8, 4);
  const exact = places < 0 ? odd << BigInt(-places) : odd * 5n ** BigInt(places);
  return `${exact + BigInt(whole(random, -1, 1))}e${-Math.max(0, places)}`;
}

test(`the parser rounds as Number does, or leaves the row to it (seed ${SEED})`, () => {
  const random = new Random(SEED);
  const value = () => random.gaussian(1) * 10 ** whole(random, -40, 25);
  const forms = [
    () => String(value()),
    () => value().toExponential(18),
    () => Math.fround(random.gaussian(100)).toExponential(18).toUpperCase(),
    () => random.gaussian(1000).toFixed(whole(random, 0, 25)),
    () =>
      `${pick(random, ['', '-', '+'])}${digits(random, whole(random, 0, 12))}.${digits(random, whole(random, 1, 12))}`,
    () => `${digits(random, whole(random, 1, 19))}e${whole(random, -80, 9)}`,
    () => nearHalfway(random),
  ];
  const words = ['-0', '0.', '1e22', '1e23', '9007199254740993', '0.99999999999999999', '0e999'];
  for (let k = 0; k < 70_000; k++) words.push(forms[k % forms.length]());
  const values = parsed(words);
  expect(words.filter((word, k) => !Number.isNaN(values[k]) && !Object.is(values[k], Number(word)))).toEqual([]);
  expect(values.filter(Number.isNaN).length).toBeLessThan(0.03 * words.length);
});

test('it takes nothing else for a number', () => {
  const words = [
    '.',
    '-',
    '+.',
    'e5',
    '1e',
    '1e+',
    '1.2.3',
    '1-2',
    '0x10',
    '1,5',
    'nan',
    '1e30',
    '1e99999',
    '1d+2',
    '١',
  ];
  expect(parsed(words)).toEqual(words.map(() => NaN));
});

// Text in UTF-16 is never parsed as bytes, so it shows what the reader of lines makes of the same rows.
test.each([
  [' ', '.', '\n', 'X Y Z'],
  [',', '.', '\r\n', 'Name,Z,X,Y,Note'],
  [';', ',', '\r\n', 'X;Y;Z;Quality'],
  ['\t', '.', '\n', 'No\tX\tY\tZ'],
  [' ', ',', '\n', 'Name X Y Z Note'],
])(`a long table with %j and %j reads as it does line by line (seed ${SEED})`, async (delimiter, mark, end, header) => {
  const [folder, random] = [scratch(), new Random(SEED)];
  const odd = [
    '',
    ' ',
    '\t',
    '"7"',
    'nan',
    '#N/A',
    '# x',
    '// x',
    'Total',
    'µ',
    '1e31',
    '(5)',
    '1 2',
    '7,7',
    '7.7',
    '\r',
    '1;',
  ];
  const rows = Array.from({ length: 9000 }, (_, k) => {
    const fields = header
      .split(delimiter)
      .map((name) => (name.length > 1 ? `P${k}` : random.gaussian(50).toFixed(4).replace('.', mark)));
    if (k > 1000 && k % 5 === 0) fields.splice(whole(random, 0, fields.length), whole(random, 0, 2), pick(random, odd));
    return k > 1000 && k % 97 === 0 ? '' : fields.join(delimiter);
  });
  const text = [header, ...rows].join(end);
  const fast = await readCloud(folder.write('a.txt', text));
  const slow = await readCloud(folder.write('b.txt', Buffer.from(text, 'utf16le')));
  expect({ ...fast, points: fast.points.join() }).toEqual({ ...slow, points: slow.points.join() });
  expect(fast.skipped).toBeGreaterThan(100);
});

test('a long text PLY stops at its last vertex, and names a line that is wrong', async () => {
  const rows = Array.from({ length: 9000 }, (_, k) => `${k}.5 -${k} 0.25 9\n`).join('');
  const properties = ['x', 'y', 'z', 'quality'].map((name) => `property float ${name}\n`).join('');
  const text = `ply\nformat ascii 1.0\nelement vertex 9000\n${properties}element face 1\nproperty list uchar int vertex_indices\nend_header\n${rows}3 0 1 2\n`;
  const read = (content) => readCloud(scratch().write('a.ply', content));
  expect([...(await read(text)).points.subarray(3 * 8999)]).toEqual([8999.5, -8999, 0.25]);
  await expect(read(text.replace('-8000 0.25 9', '-8000 0.25 x'))).rejects.toThrow(/line 8011 .* vertex 8001 of 9000/);
});
