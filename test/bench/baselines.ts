// What probing tools do today: a fixed grid or a line scan, with straight lines between the touches.
import { Random } from '../../sim/random.js';
import { parseConfig } from '../../src/config/config.js';
import { Guard } from '../../src/motion/guard.js';
import { motionLimits } from '../../src/motion/motion-limits.js';
import { TouchCycle } from '../../src/motion/touch-cycle.js';
import { errorsOn, machineFor, regionOf, SIGMA } from '../support/trial.js';

const even = (count) => Array.from({ length: count }, (_, k) => k / (count - 1));
export const placeOn = ({ bounds: { x, y } }, u, v) => [x[0] + u * (x[1] - x[0]), y[0] + v * (y[1] - y[0])];

function toucher(part, seed) {
  const random = new Random(seed, 4);
  return (u, v) => ({ u, v, z: part.height(...placeOn(part, u, v)) + random.gaussian(SIGMA) });
}

/** A survey is a list of evenly spaced lines, each a list of touches with rising u. */
export function gridSurvey(part, side, seed) {
  const touch = toucher(part, seed);
  return even(side).map((v) => even(side).map((u) => touch(u, v)));
}

/** Along each line the step halves where the slope between the last touches turns, and doubles where it does not. */
function lineScan(part, lines, turn, seed) {
  const touch = toucher(part, seed);
  const longest = 2 / (lines - 1);
  const length = part.bounds.x[1] - part.bounds.x[0];
  return even(lines).map((v) => {
    const line = [touch(0, v)];
    for (let step = longest / 2; line.at(-1).u < 1;) {
      line.push(touch(Math.min(1, line.at(-1).u + step), v));
      const slope = (k) => (line.at(k).z - line.at(k - 1).z) / (length * (line.at(k).u - line.at(k - 1).u));
      const turned = line.length > 2 ? Math.abs(slope(-1) - slope(-2)) : turn;
      if (turned > turn) step = Math.max(step / 2, longest / 8);
      else if (turned < turn / 3) step = Math.min(2 * step, longest);
    }
    return line;
  });
}

/** The line scan with the smallest threshold that keeps within the budget. */
export function stepHalvingSurvey(part, budget, seed) {
  for (let turn = 1e-4; ; turn *= 1.1) {
    const survey = lineScan(part, Math.round(Math.sqrt(budget)), turn, seed);
    if (survey.flat().length <= budget) return survey;
  }
}

export function surveyError(part, survey) {
  const along = (line, u) => {
    const k = Math.max(
      1,
      line.findIndex((touch) => touch.u >= u),
    );
    return line[k - 1].z + ((line[k].z - line[k - 1].z) * (u - line[k - 1].u)) / (line[k].u - line[k - 1].u);
  };
  return errorsOn(part, (u, v) => {
    const row = Math.min(survey.length - 2, Math.floor(v * (survey.length - 1)));
    const share = v * (survey.length - 1) - row;
    return [...placeOn(part, u, v), (1 - share) * along(survey[row], u) + share * along(survey[row + 1], u)];
  }).rms;
}

/** On the same machine as a run, in a serpentine. It slows down just above the height of the touch before. */
export async function surveySeconds(part, survey) {
  const region = regionOf(part);
  const config = parseConfig({
    region,
    probe: { driver: 'custom', sigma: SIGMA, safeZ: region.z[1] + 2 },
    stop: { maxTouches: 4 },
  });
  const machine = machineFor(part, 1);
  const state = await machine.state();
  const cycle = new TouchCycle(new Guard(machine, motionLimits(config, config.probe, state), state.position));
  // Other tools cross at a rapid without knowing the way.
  cycle.guard.doubtful = () => [];
  let last;
  for (const touch of survey.flatMap((line, k) => (k % 2 ? line.toReversed() : line))) {
    const aim = [...placeOn(part, touch.u, touch.v), last ?? 0];
    last = (await cycle.fromAbove(aim, last === undefined ? Infinity : 0.1, Infinity)).contact[2];
    await cycle.lift();
  }
  return machine.seconds;
}
