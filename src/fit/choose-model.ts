import { learnSmoothness, type Learned } from '../prior/learn-smoothness.js';
import { Net, netSizeFor, type NetSize } from '../filter/net.js';
import type { PatchCloud } from './patch-cloud.js';
import { SmoothnessPrior } from '../prior/prior.js';

export interface Model extends Learned {
  readonly prior: SmoothnessPrior;
}

/** Cells a side, on a square patch. */
const LADDER: readonly number[] = [3, 5, 8, 12, 18, 26, 38, 56];
/** Up to this many control points, each form of the prior is tried. Larger nets keep the form found below them. */
const SEARCH_FORM_UP_TO = 1000;
const FORM_SAMPLE = 100_000;
/** A larger net must lower the deviance by this much, which is strong evidence on the usual scale. */
const WORTHWHILE = 10;
/** In multiples of the noise. Beyond these, the prior or the data is lost in the other's rounding. */
const ROUGHNESS_RANGE = [0.1, 1e7] as const;

/** The net, if none is given, and the smoothness that best explain the cloud's heights over its base plane. */
export function chooseModel(cloud: PatchCloud, size?: NetSize): Model {
  const learn = (netSize: NetSize, from?: Model, points = cloud): Model => {
    const prior = new SmoothnessPrior(Net.uniform(netSize), cloud.width, cloud.height);
    const learned = learnSmoothness(prior, points.normalEquations(prior.net), {
      start: from?.smoothness ?? { roughness: 1e3, stiffLength: 0 },
      roughnessRange: ROUGHNESS_RANGE,
      noise: 'unknown',
      stiffLengths: from && prior.net.size > SEARCH_FORM_UP_TO ? [from.smoothness.stiffLength] : undefined,
    });
    return { ...learned, prior };
  };
  const rung = (spans: number): NetSize => netSizeFor(spans, cloud.width, cloud.height);

  if (size)
    return learn(
      size,
      size[0] * size[1] > SEARCH_FORM_UP_TO ? learn(rung(18), undefined, cloud.sample(FORM_SAMPLE)) : undefined,
    );
  let best = learn(rung(LADDER[0]));
  let failures = 0;
  for (const spans of LADDER.slice(1)) {
    if (failures === 2 || spans * spans > cloud.count) break;
    const model = learn(rung(spans), best);
    const better = model.deviance < best.deviance - WORTHWHILE;
    if (better) best = model;
    failures = better ? 0 : failures + 1;
  }
  return best;
}
