import { thinned } from '../../evidence/trace.js';
import { cellsNear, LocalFit, secantSquared } from './local-fit.js';
import type { Raster } from './raster.js';
import { NONE, SEAMS, SHEETS } from './tuning.js';

/** Two cells of different labels, with no other label between them. */
type Site = readonly [number, number];

/** Undefined if there are too few samples to tell. */
type EdgeTest = (site: Site) => boolean | undefined;

export interface Trial {
  readonly raster: Raster;
  /** The labels on trial. */
  readonly labels: Int32Array;
  /** The labels before. Only those that were one are tried. */
  readonly before: Int32Array;
  readonly noise: number;
  /** Of the window to each side of a seam, in cells. */
  readonly reach: number;
}

/** Maps each label to the one that it is to be joined with, because no step or crease lies between them. */
export function falseSeams(trial: Trial, isEdge: EdgeTest): Map<number, number> {
  let seams = sitesOf(trial).map((sites) => {
    const verdicts = [...thinned(sites.length, SEAMS.sites)].flatMap((k) => isEdge(sites[k]) ?? []);
    const votes = verdicts.reduce((sum, verdict) => sum + (verdict ? -1 : 1), 0);
    // How much longer its smooth part is than its sharp part.
    return {
      ends: sites[0].map((cell) => trial.labels[cell]),
      smooth: (sites.length * votes) / (verdicts.length || 1),
    };
  });
  const joined = new Map<number, number>();
  // The smoothest goes first, and seams add up as labels join, so that a scrap between two faces cannot join those.
  while (seams.length > 0) {
    const { ends, smooth } = seams.reduce((a, b) => (b.smooth > a.smooth ? b : a));
    if (smooth <= 0) break;
    const [kept, gone] = ends;
    for (const [label, target] of joined) if (target === gone) joined.set(label, kept);
    joined.set(gone, kept);
    const summed = new Map<string, (typeof seams)[number]>();
    for (const seam of seams) {
      const now = seam.ends.map((label) => (label === gone ? kept : label)).sort((a, b) => a - b);
      const sum = seam.smooth + (summed.get(now.join())?.smooth ?? 0);
      if (now[0] !== now[1]) summed.set(now.join(), { ends: now, smooth: sum });
    }
    seams = [...summed.values()];
  }
  return joined;
}

function sitesOf({ raster, labels, before }: Trial): Site[][] {
  const { source } = raster.nearest((cell) => labels[cell] !== NONE);
  const seams = new Map<number, Site[]>();
  for (let cell = 0; cell < raster.size; cell++) {
    for (let side = 0; side < 2; side++) {
      const other = raster.beside(cell, side, 1 - side);
      const a = source[cell];
      const b = other < 0 ? a : source[other];
      if (a < 0 || labels[a] === labels[b] || before[a] !== before[b]) continue;
      const site: Site = labels[a] < labels[b] ? [a, b] : [b, a];
      const key = labels[site[0]] * 2 * raster.size + labels[site[1]];
      if (!seams.get(key)?.push(site)) seams.set(key, [site]);
    }
  }
  return [...seams.values()];
}

/** Whether one quartic fails at a site. It needs no exact border, and so spares most smooth seams the search for one. */
export function misfitTest({ raster, before, noise, reach }: Trial): EdgeTest {
  const [whole, plane] = [new LocalFit(raster, 4), new LocalFit(raster, 1)];
  return ([a, b]) => {
    if (raster.apart(a, b) > SEAMS.widestCrease) return true;
    const cells = cellsNear(raster, before, before[a], a, reach);
    const unit = noise ** 2 * secantSquared(plane.through(cells, reach).slopeAt(0, 0));
    const { squares, freedom } = whole.through(cells, reach);
    return !(squares / unit < freedom + Math.sqrt(2 * freedom));
  };
}

/** Whether two faces do better than one at a site. */
export function edgeTest({ raster, labels, before, noise, reach }: Trial): EdgeTest {
  // In a wide window, any steep slope looks like a step.
  const isFine = reach <= SEAMS.widestStep;
  const { x, y, weight, pitch } = raster;
  const [quadratics, planes] = ([2, 1] as const).map((degree) => [0, 1].map(() => new LocalFit(raster, degree)));
  const whole = new LocalFit(raster, 4);
  return (site) => {
    const sides = site.map((cell) => cellsNear(raster, labels, labels[cell], cell, reach));
    if (sides.some(({ length }) => length < SHEETS.fewestSamples)) return undefined;
    const gap = raster.across(...site);
    const isNear = gap <= SEAMS.widestCrease * pitch;
    const fits = (isNear ? quadratics : planes).map((fit, side) => fit.through(sides[side], reach));
    const [atX, atY] = [x, y].map((along) => (along[site[0]] + along[site[1]]) / 2);
    const slopes = fits.map((fit) => fit.slopeAt(atX, atY));
    const stretches = slopes.map(secantSquared);
    const scatter = Math.max(noise, ...fits.map((fit) => Math.sqrt(fit.squares / fit.freedom)));
    const doubt = Math.sqrt(Math.max(1, fits[0].varianceAt(atX, atY) + fits[1].varianceAt(atX, atY)));
    const jump = Math.abs(fits[0].heightAt(atX, atY) - fits[1].heightAt(atX, atY));
    if (isFine && jump > (SEAMS.stepNoises * noise + SHEETS.gate * (scatter - noise)) * doubt + SEAMS.stepSlope * gap)
      return true;
    // A face may go on across a shadow. Across samples that it did not take, it must at least go on at its own height.
    if (!isNear) return raster.weight[raster.cellAt(atX, atY)] > 0 && jump > SEAMS.stepNoises * scatter * doubt;
    const cosine =
      (1 + slopes[0][0] * slopes[1][0] + slopes[0][1] * slopes[1][1]) / Math.sqrt(stretches[0] * stretches[1]);
    if (isFine && cosine < SEAMS.sharp && scatter < pitch / 2) return true;

    const kink = Math.hypot(slopes[0][0] - slopes[1][0], slopes[0][1] - slopes[1][1]);
    if (kink < SEAMS.leastKink && jump < SEAMS.leastJump * scatter) return false;

    // Samples that neither side took count too, or a rounded edge would pass for a sharp one.
    const between = cellsNear(raster, before, before[site[0]], site[0], reach).filter((cell) => labels[cell] === NONE);
    const left = between.reduce(
      (sum, cell) => sum + weight[cell] * Math.min(...fits.map((fit) => fit.residualOf(cell) ** 2)),
      0,
    );
    const unit = (noise ** 2 * (stretches[0] + stretches[1])) / 2;
    const two = (fits[0].squares + fits[1].squares + left) / unit;
    const one = whole.through([...sides.flat(), ...between], reach).squares / unit;
    const unexplained = Math.max(0, two - whole.freedom - Math.sqrt(2 * whole.freedom));
    return one - two > SEAMS.creaseDeviance + SEAMS.creaseGain * unexplained;
  };
}
