import { LackOfFit } from '../evidence/lack-of-fit.js';
import { aspectOf } from '../filter/chart.js';
import { KalmanFilter } from '../filter/kalman-filter.js';
import { Net, netSizeFor, type NetSize } from '../filter/net.js';
import type { Band } from '../linalg/banded/band.js';
import { refineNet } from '../model/refine-net.js';
import { LearnedPrior } from '../prior/learned-prior.js';
import { Basis, DEGREE } from '../spline/basis.js';
import type { PatchCloud } from './cloud/patch-cloud.js';
import { beginMisfit, measureHeights } from './cloud/residuals.js';

export interface CloudModel {
  readonly net: Net;
  /** The prior's information matrix, for points whose sigma is 1. */
  readonly prior: Band;
  readonly noise: number;
  /** -2 log of the marginal likelihood, less a constant. */
  readonly deviance: number;
}

/** Cells a side of the first net, on a square patch, and the halvings that take it to about the largest. */
const [FIRST_SPANS, HALVINGS] = [7, 3];
/** From this many points, a pass over them costs more than deriving a net's sums from those of the finest net. */
const SUM_ONCE_FROM = 500_000;
/** In control points. A net within this share of it is not refined again, since a few more knots would cost a whole search. */
const [LARGEST_NET, NEARLY] = [4000, 0.8];
/** Up to this many control points, each form of the prior is tried. Larger nets keep the form found below them. */
const SEARCH_FORM_UP_TO = 1000;
/** For a large net that was asked for, that is on so many cells a side, and so many of the points. */
const [FORM_SPANS, FORM_SAMPLE] = [18, 100_000];
/** Lack of fit is looked for among this many of the points. */
const RESIDUAL_SAMPLE = 20_000;
/** A finer net must lower the deviance by this much, which is strong evidence on the usual scale. */
const WORTHWHILE = 10;
/** In multiples of the noise. Beyond these, the prior or the data is lost in the other's rounding. */
const ROUGHNESS_RANGE = [0.1, 1e7] as const;

const evenNet = (spans: number, { width, height }: PatchCloud): Net => Net.uniform(netSizeFor(spans, width, height));

const firstNet = (cloud: PatchCloud, size?: NetSize): Net =>
  size ? Net.uniform(size) : evenNet(Math.min(FIRST_SPANS, Math.sqrt(cloud.count) - 1), cloud);

/** Sets other threads to work on the sums that `chooseModel` will need. */
export function anticipateModel(cloud: PatchCloud, size?: NetSize): void {
  const first = firstNet(cloud, size);
  const halved = ({ spans }: Basis): Basis => Basis.uniform(2 ** HALVINGS * spans + DEGREE);
  if (size) cloud.anticipate(first);
  else if (cloud.count >= SUM_ONCE_FROM) cloud.anticipate(new Net(halved(first.u), halved(first.v)));
}

/**
 * The prior, the noise and, if none is given, the net for a cloud's offsets from its base plane. They are learned and
 * refined as a run's are, with two differences. A finer net is kept only if it is likelier, since no more points will
 * come to fill it. The roughness stays the same everywhere: on the public scans, a local one doubled the time and
 * left the surface further from the points.
 */
export function chooseModel(cloud: PatchCloud, size?: NetSize): CloudModel {
  anticipateModel(cloud, size);
  const first = firstNet(cloud, size);
  const prior = new LearnedPrior(first, cloud, 1e3, 'unknown');
  const learn = (net: Net, points = cloud): CloudModel => {
    prior.moveTo(net);
    const deviance = prior.search(points.normalEquations(net), ROUGHNESS_RANGE, net.size <= SEARCH_FORM_UP_TO);
    return { net, deviance, prior: prior.information(Infinity), noise: prior.noise };
  };
  if (size) {
    if (first.size > SEARCH_FORM_UP_TO) learn(evenNet(FORM_SPANS, cloud), cloud.sample(FORM_SAMPLE));
    return learn(first);
  }

  const sample = cloud.sample(RESIDUAL_SAMPLE);
  let best = learn(first);
  while (best.net.size < NEARLY * LARGEST_NET && best.net.cells < cloud.count) {
    const { net } = best;
    const points = cloud.normalEquations(net);
    const filter = KalmanFilter.over(cloud, net, best.prior).updateBatch(points, 1);
    const misfit = beginMisfit(sample, measureHeights(sample, filter.surface).distances, net)();
    const lackOfFit = new LackOfFit(aspectOf(cloud)).measureScans([{ misfit }]);
    const finer = refineNet(net, filter.covarianceBand.productDiagonal(points.matrix), lackOfFit, LARGEST_NET);
    if (!finer) break;
    const isLikelier = ({ deviance }: CloudModel): boolean => deviance < best.deviance - WORTHWHILE;
    const next = learn(finer);
    if (isLikelier(next)) {
      best = next;
      continue;
    }
    // Halving every span is a long step, which can pass over the best net.
    const between = learn(evenNet((net.cells * finer.cells) ** 0.25, cloud));
    return isLikelier(between) ? between : best;
  }
  return best;
}
