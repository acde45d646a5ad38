import { expect, test } from 'vitest';
import { readCloud } from '../../src/index.js';
import { scratch } from '../support/scratch.js';

const POINTS = [
  [0.5, -12.25, 3],
  [1234.5, 2, 0.125],
  [7, 8.75, -9.5],
  [4.25, 5, 6],
];
const rows = (format, end = '\n') => POINTS.map(format).join(end) + end;
const CLEAN = `x,y,z\n${rows((point) => point.join(','))}`;
const commas = (point) => point.map((value) => String(value).replace('.', ','));
const utf16 = (text) => Buffer.from(text, 'utf16le');
const read = (content, options) => readCloud(scratch().write('points.txt', content), options);

test.each(
  Object.entries({
    'a clean file': CLEAN,
    'no header and no last line end': rows((point) => point.join(' ')).trim(),
    'a UTF-8 BOM': `\ufeff${CLEAN}`,
    'UTF-16 LE': utf16(`\ufeff${CLEAN}`),
    'UTF-16 BE': utf16(`\ufeff${CLEAN}`).swap16(),
    'UTF-16 without a BOM': utf16(CLEAN),
    'a Windows code page': Buffer.from(`Maß über Null\n${CLEAN}`, 'latin1'),
    CRLF: CLEAN.replaceAll('\n', '\r\n'),
    'CR alone': CLEAN.replaceAll('\n', '\r'),
    semicolons: CLEAN.replaceAll(',', ';'),
    tabs: CLEAN.replaceAll(',', '\t'),
    'aligned columns': rows((point) => point.map((value) => value.toFixed(3).padStart(12)).join('')),
    'blanks after commas': CLEAN.replaceAll(',', ', '),
    'decimal commas and semicolons': rows((point) => commas(point).join(';')),
    'decimal commas and blanks': rows((point) => commas(point).join(' ')),
    'quoted decimal commas': rows((point) => `"${commas(point).join('","')}"`),
    'grouped thousands': CLEAN.replace('1234.5', '"1,234.5"'),
    'grouped thousands with decimal commas': rows((point) => commas(point).join(';')).replace('1234', '1.234'),
    'negatives as accountants write them': CLEAN.replace('-12.25', '(12.25)').replace('-9.5', '9.5-'),
    'full-width digits': CLEAN.replace('0.5', '０.５'),
    exponents: rows((point) => point.map((value) => value.toExponential().toUpperCase()).join(' ')),
    'a title with numbers above the header': `Part 7, run 2\n2024,11,5\n\n${CLEAN}`,
    'empty rows and comments': CLEAN.replaceAll('\n', '\n\n,,\n# note\n'),
    'columns in another order and case': `Z;X;y\n${rows(([x, y, z]) => [z, x, y].join(';'))}`,
    'units in the names': `Y (mm) X [mm] z_mm\n${rows(([x, y, z]) => [y, x, z].join(' '))}`,
    'long names': `Normal X,Pos Z,PosX,y-coord\n${rows(([x, y, z]) => [1, z, x, y].join(','))}`,
    'a named point number': `No,X,Y,Z\n${rows((point, k) => [7 * k, ...point].join(','))}`,
    'an unnamed point number': rows((point, k) => [k + 1, ...point].join(' ')),
    'a label first': rows((point, k) => [`"P ${k}, top"`, ...point].join(',')),
    'I J K after': `X,Y,Z,I,J,K\n${rows((point) => [...point, 0, 0, 1].join(','))}`,
    'colours after': rows((point) => [...point, 255, 128, 0].join(' ')),
  }),
)('%s gives the same cloud', async (_, content) => {
  const cloud = await read(content);
  expect([...cloud.points]).toEqual(POINTS.flat());
  expect(cloud.skipped).toBe(0);
});

test('a damaged first row is counted like any other', async () => {
  expect(await read(CLEAN.replace('0.5', 'n/a'))).toMatchObject({ skipped: 1, firstSkipped: 'line 2' });
});

test('rows without a point are counted, and the first is named', async () => {
  const cloud = await read(`${CLEAN}1,2\n1,2,NaN\n1,,3\n1,5,2,3\nTotal,4,\n`);
  expect([...cloud.points]).toEqual(POINTS.flat());
  expect(cloud).toMatchObject({ skipped: 5, firstSkipped: 'line 6' });
});

test('a row with a field missing between blanks does not shift the others', async () => {
  const cloud = await read(`${rows((point) => [...point, 99].join(' '))}1 3 99\n`);
  expect([cloud.points.length, cloud.skipped]).toEqual([12, 1]);
});

test('units in the header are reported, and unlike ones are converted', async () => {
  const cloud = await read(Buffer.from('X (mm);Y (mm);Z (µm)\n1;2;500\n', 'latin1'));
  expect([cloud.units, ...cloud.points]).toEqual(['mm', 1, 2, 0.5]);
});

test.each([
  ['1,234\t5,678\t9,012\n', /"1,234" on line 1.*--decimal/, { decimal: ',' }, [1.234, 5.678, 9.012]],
  ['1 0 5 9\n2 0 6 9\n3 0 7 9\n', /x or a point number.*--columns/, { columns: ['2', '3', '4'] }, [0, 5, 9]],
  ['x1;y;z;X;x\n1;2;3;4;5\n', /more than one column is named x.*--columns/, { columns: ['x1', 'y', 'z'] }, [1, 2, 3]],
  ['x,y,z\n1,5,2,5,3,5\n', /3 columns but the rows have 6/, { columns: ['1', '3', '5'] }, [1, 2, 3]],
])('%j is ambiguous, and the option that the message names settles it', async (content, message, options, first) => {
  await expect(read(content)).rejects.toThrow(message);
  expect([...(await read(content, options)).points.subarray(0, 3)]).toEqual(first);
});

test.each([
  ['', /empty/],
  ['hello\nworld\n', /no rows of 3 numbers.*"hello"/],
  ['1 2\n3 4\n', /no rows of 3 numbers/],
  ['nan nan nan\n', /no usable points/],
  ['1'.repeat(3e6), /over a megabyte/],
])('text without points is refused (%#)', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('a row of totals is skipped and counted', async () => {
  const { points, skipped } = await readCloud(scratch().write('a.csv', 'Name,X,Y,Z\nA,1,2,3\nB,4,5,6\nTotal,5,7,9\n'));
  expect([...points, skipped]).toEqual([1, 2, 3, 4, 5, 6, 1]);
});
