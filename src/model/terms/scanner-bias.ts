import { aspectOf, tangentsOf, type Chart } from '../../filter/chart.js';
import type { Net } from '../../filter/net.js';
import type { OffsetSurface } from '../../filter/offset-surface.js';
import { SCANNER_BIAS, STEEPEST } from '../../filter/tuning.js';
import { dot } from '../../linalg/vector.js';
import type { Term, TermContext, TermValues } from './term.js';

/** One way in which a scanner can be wrong, as the error in offset for a coefficient of 1. */
type Mode = readonly [kind: 'pose' | 'shift' | 'bow', name: string, error: Float64Array];

const nameOf = (scanner: number, mode: string): string => `scanner ${scanner} ${mode}`;

/**
 * Each scanner's systematic error, as a few smooth modes that its points share. However many points a scan has, they say
 * nothing about these, so the touches alone fix them. Without touches, the first scanner sets the frame.
 */
export function scannerBias({ net, shape, scans, touches }: TermContext): Term {
  const reference = scans.findIndex(({ centroids }) => centroids.length > 0);
  const biased = reference < 0 ? [] : [...scans.keys()].filter((k) => touches.length > 0 || k !== reference);
  const hasShape = biased.length > 0 && touches.length >= SCANNER_BIAS.touchesForShape;
  const modes = biased.length > 0 ? modesOf(net, hasShape ? shape : undefined) : [];
  const priorFor = (sizes: { shift: number; bow: number }): number[] =>
    biased.flatMap((scanner) => {
      const { sigma, systematic } = scans[scanner].errors;
      return modes.map(([kind]) =>
        kind === 'pose'
          ? SCANNER_BIAS.poseSigmas * Math.max(sigma, systematic)
          : sizes[kind] * Math.max(systematic, 1e-3 * sigma),
      );
    });
  const sizes: readonly number[] = hasShape ? SCANNER_BIAS.sizes : [1];
  return {
    unknowns: biased.flatMap((scanner) => modes.map(([, name]) => nameOf(scanner, name))),
    priors: sizes.flatMap((shift) => sizes.map((bow) => priorFor({ shift, bow }))),
    scanRows: (wanted) =>
      biased.flatMap((scanner) => modes.map(([, , error]) => (scanner === wanted ? error : undefined))),
  };
}

/** A scanner's error at the chart's centre and its slopes along u and v, where something else could tell them. */
export function biasOf(
  scanner: number,
  values: TermValues,
  { width, height }: Chart,
): { offset: number; tilt: [alongU: number, alongV: number] } | undefined {
  const pose = ['offset', 'tilt u', 'tilt v'].flatMap((mode) => values.get(nameOf(scanner, mode))?.value ?? []);
  return pose.length > 0 ? { offset: pose[0], tilt: [(2 * pose[1]) / width, (2 * pose[2]) / height] } : undefined;
}

/** @param shape With it, there are bows too, and sideways shifts, which show as errors that follow its slopes. */
function modesOf(net: Net, shape?: OffsetSurface): Mode[] {
  const state = (error: (s: number, t: number) => number): Float64Array =>
    net.state((u, v) => error(2 * u - 1, 2 * v - 1));
  const [tiltU, tiltV] = [state((s) => s), state((_, t) => t)];
  const pose: Mode[] = [
    ['pose', 'offset', state(() => 1)],
    ['pose', 'tilt u', tiltU],
    ['pose', 'tilt v', tiltV],
  ];
  if (!shape) return pose;
  const { chart, surface } = shape;
  const [slopeU, slopeV] = [0, 1].map((side) =>
    net.state((u, v) => {
      const normal = surface.normal(u, v);
      return (
        dot(normal, tangentsOf(chart, u, v)[side]) / Math.max(dot(normal, chart.normal(u, v)), Math.sqrt(STEEPEST))
      );
    }),
  );
  const aspect = aspectOf(chart);
  const turn = slopeU.map((_, k) => (tiltU[k] * aspect * slopeV[k] - tiltV[k] * slopeU[k]) / Math.max(1, aspect));
  return [
    ...pose,
    ['shift', 'shift u', slopeU],
    ['shift', 'shift v', slopeV],
    ['shift', 'turn', turn],
    ['bow', 'bow u', state((s) => s * s - 1 / 3)],
    ['bow', 'twist', state((s, t) => s * t)],
    ['bow', 'bow v', state((_, t) => t * t - 1 / 3)],
  ];
}
