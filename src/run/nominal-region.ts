import { parseConfig, type Config, type ConfigInput } from '../config/config.js';
import { MILLIMETRES } from '../formats/units.js';
import type { NominalMesh } from '../inspect/nominal.js';
import { applyPose, poseOf } from '../inspect/pose.js';
import { PLACING } from '../inspect/probing/tuning.js';

/** Any `safeZ` clears this region, so the rest of a config can be checked before its own region is known. */
export const STAND_IN: ConfigInput['region'] = { x: [0, 1], y: [0, 1], z: [-1e9, -1e8] };
/** A side is rounded outwards to these parts of a unit, about 0.1 mm, so that it reads well in a summary. */
const STEPS = { mm: 10, in: 200, m: 10_000 };

/** Whether the config has a nominal, and leaves out its region or a side of that. It has not been checked yet. */
function leavesRegionToNominal(input: ConfigInput): boolean {
  const { nominal, region = {} } = (input as { nominal?: unknown; region?: unknown } | null) ?? {};
  if (nominal === undefined || typeof region !== 'object' || region === null || Array.isArray(region)) return false;
  return Object.keys(STAND_IN).some((side) => !(side in region));
}

/** Checks a config without reading its nominal. A side of the region that is left to the nominal is only a stand-in. */
export const checkAhead = (input: ConfigInput): Config =>
  parseConfig(leavesRegionToNominal(input) ? { ...input, region: { ...STAND_IN, ...input.region } } : input);

/** The nominal's coarsest mesh. It does not depend on the tolerance, which may change before a resume while the region may not. */
export async function loadCoarseNominal({ nominal, units }: Config): Promise<NominalMesh | undefined> {
  if (!nominal) return undefined;
  const { readNominal } = await import('../formats/cad/read-nominal.js');
  return readNominal(nominal.file, { units, fileUnits: nominal.units, chord: Infinity });
}

/**
 * The config, with each side that its region lacks taken from its nominal: the box of the model in its stated place, widened
 * by as much as the part may be shifted and turned from there. Any other config stays as it is.
 */
export async function withNominalRegion(input: ConfigInput): Promise<ConfigInput> {
  const config = checkAhead(input);
  const mesh = leavesRegionToNominal(input) && (await loadCoarseNominal(config));
  if (!mesh) return input;
  const [{ nominal, probe, units }, { points, chord }] = [config, mesh];
  const {
    within = PLACING.within / MILLIMETRES[units],
    withinDegrees = PLACING.withinDegrees,
    ...stated
  } = nominal?.placement ?? {};
  const pose = poseOf(stated);
  const [low, high] = [Infinity, -Infinity].map((end) => [end, end, end]);
  for (let at = 0; at < points.length; at += 3) {
    applyPose(pose, [points[at], points[at + 1], points[at + 2]]).forEach((value, axis) => {
      low[axis] = Math.min(low[axis], value);
      high[axis] = Math.max(high[axis], value);
    });
  }
  const [x, y, z] = [0, 1, 2].map((axis): [number, number] => {
    const lever = Math.hypot(...[1, 2].map((k) => high[(axis + k) % 3] - low[(axis + k) % 3])) / 2;
    const ball = axis < 2 ? (probe?.tipRadius ?? 0) : 0;
    const margin = within + lever * Math.sin((withinDegrees * Math.PI) / 180) + chord + ball;
    const steps = STEPS[units];
    return [Math.floor(steps * (low[axis] - margin)) / steps, Math.ceil(steps * (high[axis] + margin)) / steps];
  });
  const sides: Partial<ConfigInput['region']> = input.region;
  return { ...input, region: { x, y, z, ...sides } };
}
