import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { surfaceJson } from '../../src/formats/results/surface-json.js';
import { expectRefusal, surfloop } from '../support/command.js';
import { warpedBoard } from '../support/random-program.js';
import { scratch } from '../support/scratch.js';

function job(program) {
  const folder = scratch();
  const sigma = [0.003, 0.004].map((value) => [value, value]);
  folder.write('report.json', { bound95: 0.01 });
  const surface = folder.write('surface.json', surfaceJson({ ...warpedBoard({ shape: (x) => x / 100 }), sigma }));
  return { ...folder, args: ['level', surface, folder.write('in.nc', program)] };
}

test('level keeps the bytes of comments and the line ends, and reports the correction and its error', async () => {
  const { args, path } = job(Buffer.from('(Fr\xe4ser)\r\nG21 G0 X0 Y10 Z5\r\nG1 Z-1 F100\r\nX100', 'latin1'));
  const { stdout, code } = await surfloop(...args, '--to', path('new/out.nc'), '--zero', '0,10', '--json');
  expect(code).toBe(0);
  expect(readFileSync(path('new/out.nc'), 'latin1')).toMatch(/^\(Levelled.*\r\n\(Fr\xe4ser\)\r\n[^]*X100 Z0.0\r\n$/);
  expect(JSON.parse(stdout)).toMatchObject({
    correction: [0, expect.closeTo(1, 9)],
    error95: expect.closeTo(1.96 * 0.005 + 0.002, 4),
    bound95: expect.closeTo(0.022, 4),
  });
});

test('a refusal names the file and the line, and writes nothing, however late it comes', async () => {
  const { args, path, write, text } = job(`G21 G0 X0 Y10 Z5\nG1 Z-1 F100\n${'X10\nX20\n'.repeat(5000)}G92 Z0\n`);
  write('out.nc', 'older');
  for (const to of ['out.nc', 'new/out.nc'])
    expectRefusal(await surfloop(...args, '--to', path(to)), 2, /in\.nc, line 10003: G92 shifts the frame/);
  expectRefusal(await surfloop(...args, '--to', args[2]), 2, /is an input/);
  expect(readdirSync(path()).sort()).toEqual(['in.nc', 'out.nc', 'report.json', 'surface.json']);
  expect(text('out.nc')).toBe('older');
});
