import { parseConfig, type Config, type ConfigInput } from '../config/config.js';
import { extent, type Interval } from '../filter/region.js';
import { placeText } from '../formats/message-numbers.js';
import { withProgram } from '../formats/programs/program-file.js';
import { MILLIMETRES } from '../formats/units.js';
import { CutArea } from '../gcode/cut-area.js';
import { cutsOf } from '../gcode/cuts.js';
import { assumedScale, DEFAULT_CHORD } from '../gcode/level.js';
import { InputError } from '../input-error.js';
import { maxGapOf } from '../plan/stop-rule.js';
import { clipped } from '../spline/trim/clip.js';
import type { Box } from '../spline/trim/loops.js';
import type { Corner, Outline } from '../spline/trim/outline.js';
import { STAND_IN } from './nominal-region.js';

/** A config whose `outline.program` or `nominal` stands in for its region, or for some sides of that. */
export type ProgramConfigInput = Omit<ConfigInput, 'region'> & { region?: Partial<ConfigInput['region']> };

/** In millimetres: how far the region reaches beyond the cuts. It is little, since a blank may end just there. */
const RIM = 0.5;
/**
 * The default margin: at least this many millimetres, of which touches keep half a millimetre from the outline, and this
 * share of the cuts' longer side, which is two steps of the lattice on which the bound is taken.
 */
const [LEAST_MARGIN, MARGIN_SHARE] = [2, 0.02];
/** A region is at least this share of its length wide, since its area sets the widest gap that a claim allows. */
const NARROWEST = 0.2;
/** In millimetres: how far from Z0 a blank's top may be, unless the config says. */
const DEPTH = 2;

const programsOf = ({ outline }: Config): string[] => [outline?.program ?? []].flat();
const longerSide = ([low, high]: Box): number => Math.max(high[0] - low[0], high[1] - low[1]);
const marginOf = ({ outline, units }: Config, box: Box): number =>
  outline?.margin ?? Math.max(LEAST_MARGIN / MILLIMETRES[units], MARGIN_SHARE * longerSide(box));

/** Hands over the ends of each cut of the config's programs, in the run's units. */
function eachCut(config: Config, take: (from: Corner, to: Corner) => void): void {
  const scale = MILLIMETRES[config.units];
  for (const path of programsOf(config)) {
    const count = withProgram(path, ({ lines }) => {
      let cuts = 0;
      for (const [from, to] of cutsOf(lines, { scale: assumedScale(scale), chord: DEFAULT_CHORD })) {
        take([from[0] / scale, from[1] / scale], [to[0] / scale, to[1] / scale]);
        cuts++;
      }
      return cuts;
    });
    if (count === 0)
      throw new InputError(`${path}: it has no cut at a stated X, Y and Z, so there is nothing to measure.`);
  }
}

function boxOfCuts(config: Config): Box {
  const [low, high]: [number, number][] = [Infinity, -Infinity].map((end) => [end, end]);
  eachCut(config, (from, to) => {
    for (const k of [0, 1]) [low[k], high[k]] = [Math.min(low[k], from[k], to[k]), Math.max(high[k], from[k], to[k])];
  });
  return [low, high];
}

/** The config, with each side that its region lacks taken from `outline.program`. Any other stays as it is. */
export function withRegion(input: ConfigInput | ProgramConfigInput): ConfigInput {
  const { outline, region = {} } = (input as Partial<ProgramConfigInput> | null) ?? {};
  const isOpen = outline?.program !== undefined && Object.getPrototypeOf(Object(region)) === Object.prototype;
  if (!isOpen || (region.x && region.y && region.z)) return input as ConfigInput;

  // The rest must be checked before a program is read.
  const config = parseConfig({ ...input, region: { ...STAND_IN, ...region } });
  const [box, { probe, units }] = [boxOfCuts(config), config];
  const least = Math.max(NARROWEST * longerSide(box), 2 * marginOf(config, box));
  const [x, y] = [0, 1].map((k): [number, number] => {
    const [low, high] = [box[0][k], box[1][k]];
    const rim = Math.max(config.outline?.margin ?? RIM / MILLIMETRES[units], (least - (high - low)) / 2);
    return [Math.floor(1e4 * (low - rim)) / 1e4, Math.ceil(1e4 * (high + rim)) / 1e4];
  });
  const depth = DEPTH / MILLIMETRES[units];
  const clear = (probe?.safeZ ?? Infinity) - (probe?.reports === 'centre' ? (probe.tipRadius ?? 0) : 0);
  if (!region.z && !(clear > 0)) {
    throw new InputError(
      "probe.safeZ must keep the ball above Z0, which is taken for the part's top. If that is not so, give region.z.",
    );
  }
  const z: [number, number] = [-depth, Math.min(depth, clear)];
  const whole = { x, y, z, ...region };
  // The strip along an outline is never touched. On a job of a few millimetres, it alone would be too wide a gap.
  const [usual, narrowest] = [
    maxGapOf({ width: extent(whole.x), height: extent(whole.y) }),
    (2 * LEAST_MARGIN) / MILLIMETRES[units],
  ];
  return {
    ...input,
    region: whole,
    ...(usual < narrowest && { stop: { ...input.stop, maxGap: config.stop.maxGap ?? narrowest } }),
  };
}

/** The part of the region that lies near the cuts of `outline.program`. */
export function programOutline(config: Config): Outline {
  const [[low, high], { region, units }] = [boxOfCuts(config), config];
  const sides: Interval[] = [region.x, region.y];
  if (sides.some(([from, to], k) => low[k] < from || high[k] > to)) {
    throw new InputError(
      `${programsOf(config).join(' and ')}: the cuts span ${placeText(low)} to ${placeText(high)} ${units}, which ` +
        'reaches beyond the region. Leave region.x and region.y out, and they are taken from the cuts.',
    );
  }
  const area = new CutArea([low, high], marginOf(config, [low, high]));
  eachCut(config, (from, to) => area.add(from, to));
  const corners = [0, 1, 3, 2].map((k): Corner => [region.x[k & 1], region.y[k >> 1]]);
  return clipped(area.outline(), 'inside', [{ outer: corners, holes: [] }], 0);
}
