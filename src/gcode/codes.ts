import { namesAxis, type Block } from './block.js';
import { Refusal } from './refusal.js';

/** Drilling, boring and tapping cycles whose only heights are Z and R. */
export const CYCLES = new Set([73, 74, 81, 82, 83, 84, 85, 86, 89]);
export const PROBING = new Set([38.2, 38.3, 38.4, 38.5]);
export const MOTIONS = new Set([0, 1, 2, 3, ...PROBING, ...CYCLES]);
export const WORK_SYSTEMS = new Set([54, 54.1, 55, 56, 57, 58, 59, 59.1, 59.2, 59.3]);
/** Their axis words are no moves, and they shift the frame. */
export const SHIFTS = new Set([10, 43.1, 43.2, 52, 92, 92.1, 92.2, 92.3]);
export const TOOL_LENGTHS = new Set([43, 44, 49]);
/** M codes that act after their line's move, where all others act before it. */
export const STOPS = new Set([0, 1, 2, 30, 60]);
/** They change neither the path nor how it is read. */
export const HARMLESS = new Set([4, 8, 9, 15, 28.1, 30.1, 40, 50, 61, 61.1, 64, 69, 94, 95, 96, 97]);

const MODES = [17, 18, 19, 20, 21, 80, 90, 90.1, 91, 91.1, 98, 99];
const KNOWN = new Set([...MOTIONS, ...WORK_SYSTEMS, ...SHIFTS, ...TOOL_LENGTHS, ...HARMLESS, ...MODES, 28, 30, 53]);
/** One line may have only one code of each. */
const GROUPS = [[...MOTIONS], [...WORK_SYSTEMS], [17, 18, 19], [20, 21], [90, 91], [90.1, 91.1], [98, 99]];

const reasons = (rows: [number[], string][]): Map<number, string> =>
  new Map(rows.flatMap(([codes, reason]) => codes.map((code) => [code, reason] as const)));

const REFUSED_G = reasons([
  [[93], 'sets inverse-time feed, under which each piece of a move needs its own F. Post the program with G94.'],
  [[41, 41.1, 42, 42.1], 'turns on cutter compensation, so the controller chooses the path. Compensate in the CAM.'],
  [[5, 5.1, 5.2, 5.3], 'is a spline. Post the program with lines and arcs.'],
  [[7, 16, 51, 51.1, 68, 68.2], 'scales, turns or bends the coordinates, so they are no longer those of the surface.'],
  [[33, 33.1, 76], 'ties the move to the spindle, so it cannot be split.'],
  [[65, 66], 'calls a macro, whose moves cannot be seen. Post the program as plain moves.'],
  [[87, 88], 'is a boring cycle that cannot be levelled.'],
]);
const REFUSED_M = reasons([
  [[97, 98, 99, 198], 'belongs to a subroutine, whose moves cannot be followed. Post the program as plain moves.'],
  [[70, 71, 72, 73], 'saves or restores modes, which cannot be followed.'],
  [[29], 'sets up rigid tapping, which allows no move between the holes.'],
]);

/** A printer's M codes take axis words as settings. With these, the words are surely a move. */
const isStandardM = (code: number): boolean => code <= 9 || code === 30 || (code >= 48 && code <= 68);
const takesNoAxes = (code: number): boolean => code === 4 || code === 28.1 || code === 30.1 || code === 50;

/** Whether a line has a dwell, a path tolerance or an M code that its P could belong to. */
export const hasSettingWithP = ({ g, m }: Block): boolean =>
  g.includes(4) || g.includes(64) || m.some((code) => code > 30);

/** Further work systems are numbered by a P: after G54.1, after G54 on a Fanuc, and after G59 in Mach3. */
export function workSystemName(code: number, block: Block): string {
  const { words, g } = block;
  const isTaken = hasSettingWithP(block) || g.some((other) => [2, 3, 10].includes(other) || CYCLES.has(other));
  const isNumbered = code === 54.1 || ((code === 54 || code === 59) && 'P' in words && !isTaken);
  return isNumbered ? `G${code} P${words.P}` : `G${code}`;
}

/** Throws for a line that is never safe to level, whatever came before it. */
export function vet(block: Block): void {
  const { tokens, words, g, m } = block;
  for (const code of g) {
    if (!KNOWN.has(code))
      throw new Refusal(`G${code} ${REFUSED_G.get(code) ?? 'is not known, and may move the tool or the frame.'}`);
  }
  for (const code of m) if (REFUSED_M.has(code)) throw new Refusal(`M${code} ${REFUSED_M.get(code)}`);
  for (const group of g.length > 1 ? GROUPS : []) {
    const rivals = [...new Set(g.filter((code) => group.includes(code)))];
    if (rivals.length > 1) throw new Refusal(`G${rivals[0]} and G${rivals[1]} contradict each other.`);
  }
  for (const { letter } of tokens) {
    if (letter && 'ABCUVW'.includes(letter))
      throw new Refusal(`${letter} is a rotary or an extra axis, and only X, Y and Z can be levelled.`);
  }
  if (g.includes(10) && words.R) throw new Refusal('G10 with R may turn the frame away from that of the surface.');
  if (!namesAxis(block)) return;
  if ('E' in words) throw new Refusal('E is an extruder or an exponent, and neither can be levelled.');
  const odd = g.some((code) => MOTIONS.has(code)) ? undefined : m.find((code) => !isStandardM(code));
  const rival = g.find(takesNoAxes);
  if (rival !== undefined || odd !== undefined) {
    const code = rival === undefined ? `M${odd}` : `G${rival}`;
    throw new Refusal(`controllers differ on whether axis words beside ${code} are a move. Give each its own line.`);
  }
}
