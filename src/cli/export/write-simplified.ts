import { simplifyInSteps } from '../../fit/paper/simplify.js';
import { exportSurface } from '../../formats/cad/export-surface.js';
import type { SavedSurface } from '../../formats/results/surface-json.js';
import { dot, subtract } from '../../linalg/vector.js';
import { figure } from '../../view/figures.js';
import { searched } from '../search-flags.js';
import type { Terminal } from '../terminal.js';
import type { ExportFlags, Notes } from './export-flags.js';

async function simplified(
  saved: SavedSurface,
  tolerance: number,
  flags: ExportFlags,
  terminal: Terminal,
): Promise<SavedSurface & { readonly distance: number }> {
  if (saved.isPlane) return { ...saved, distance: 0 };
  const outline = flags.untrimmed ? undefined : saved.outline;
  const { surface, distance } = await searched(
    (signal) => simplifyInSteps(saved.surface, tolerance, outline, { ...flags, signal }),
    terminal,
  );
  // The error bars must still hold the part, so they take in how far the surface has moved.
  const sigma = saved.sigma?.map((row, i, rows) =>
    row.map((value, j) => {
      const [u, v] = [surface.u.at(i / (rows.length - 1)), surface.v.at(j / (row.length - 1))];
      return Number(
        Math.hypot(
          value,
          dot(subtract(surface.point(u, v), saved.surface.point(u, v)), surface.normal(u, v)),
        ).toPrecision(3),
      );
    }),
  );
  return { ...saved, surface, sigma, distance };
}

export async function writeSimplified(
  faces: readonly SavedSurface[],
  tolerance: number,
  flags: ExportFlags,
  terminal: Terminal,
): Promise<Notes> {
  const [{ units }, curved] = [faces[0], faces.filter(({ isPlane }) => !isPlane).length];
  const each = { ...flags, seconds: flags.seconds && flags.seconds / curved };
  const fewer = [];
  for (const face of faces) fewer.push(await simplified(face, tolerance, each, terminal));
  const { summary, warning } = exportSurface(fewer, flags.to, flags);
  if (curved === 0) return { summary, warning };
  const [before, after] = [faces, fewer].map((list) =>
    list.flatMap(({ surface: { u, v }, isPlane }) => (isPlane ? [] : `${u.count} x ${v.count}`)).join(' and '),
  );
  if (fewer.every(({ surface }, k) => surface === faces[k].surface))
    return { summary, warning: `No net smaller than ${before} was found within ${tolerance} ${units}.` };
  const distance = figure(Math.max(...fewer.map((face) => face.distance)));
  return {
    summary: `${summary}, from a net of ${after} in place of ${before}, which is within ${distance} ${units} of it`,
    warning,
  };
}
