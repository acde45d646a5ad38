import type { Config } from '../config/config.js';
import type { NominalMesh } from '../inspect/nominal.js';

/** The config's nominal, meshed finely enough for its tolerances. A run without one does not load the readers. */
export async function loadNominal({ nominal, stop, units }: Config): Promise<NominalMesh | undefined> {
  if (!nominal) return undefined;
  const { chordFor, readNominal } = await import('../formats/cad/read-nominal.js');
  const width = Math.min(stop.profile ?? Infinity, 2 * (stop.tolerance ?? Infinity));
  const chord = width < Infinity ? chordFor(width) : undefined;
  return readNominal(nominal.file, { units, fileUnits: nominal.units, faces: nominal.faces, chord });
}
