import { inFolder, MAIN, timed } from './built.js';
import { sheetFiles } from './scan-files.js';
import { table } from './table.js';

export default () =>
  inFolder((path) => {
    const scan = sheetFiles(path('sheet.obj'));
    const rows = [500_000, 5_000_000].map((count) => {
      const cloud = scan(path('scan.ply'), count, false);
      const fit = timed(MAIN, 'fit', cloud, '--out', path('fit'), '--force');
      const saved = timed(MAIN, 'inspect', path('fit'), cloud);
      const aligned = timed(MAIN, 'inspect', path('sheet.obj'), cloud, '--profile', 0.2);
      const cad = timed(MAIN, 'inspect', path('fit/surface.step'), cloud, '--profile', 0.2);
      return [count, fit.seconds, saved.seconds, aligned.seconds, aligned.peak, cad.seconds];
    });
    return table(
      [
        'Points',
        '`fit`, s',
        'Against that surface, s',
        'Aligned with the mesh, s',
        'Its memory, MB',
        'With the STEP file, s',
      ],
      rows,
    );
  });
