import { Lattice } from '../evidence/lattice.js';
import type { Estimate } from '../filter/kalman-filter.js';
import { InputError } from '../input-error.js';
import type { Situation, Target } from '../plan/planner.js';

/** What a planner of the user's own chooses from. It is a copy, and may be kept. */
export interface PlannerView extends Pick<
  Situation,
  'inScope' | 'reachable' | 'visited' | 'position' | 'touches' | 'noise'
> {
  /** The surface so far, with its error bars. */
  readonly estimate: Estimate;
}

/**
 * Chooses where to touch next, in place of `plan.strategy`. It is asked only while the error bound is above the
 * tolerance, or if there is none. Repeats of doubted touches, and the checks before a claim, stay the run's own.
 */
export interface OwnPlanner {
  /** A place that is `reachable`, or undefined to end the run. */
  next(view: PlannerView): Target | undefined | Promise<Target | undefined>;
}

/** A situation as plain data. The masks are on a `Lattice`. */
export interface SituationData extends Pick<Situation, 'position' | 'touches' | 'noise'> {
  readonly aspect: number;
  readonly inScope: Uint8Array;
  readonly reachable: Uint8Array;
  readonly visited: readonly Target[];
}

export function situationData(
  situation: Situation,
  aspect: number,
  readings: readonly { target: Target }[],
): SituationData {
  const lattice = new Lattice(aspect);
  const sampled = (mask: Situation['inScope']): Uint8Array =>
    new Uint8Array(lattice.columns * lattice.rows).map((_, node) => {
      const { u, v } = lattice.place(node);
      return Number(mask(u, v));
    });
  const open = sampled(situation.reachable);
  // A place between nodes goes by the nearest, so the nodes beside a forbidden one are forbidden too.
  const isClear = (node: number): boolean => open[node] > 0 && lattice.neighbours(node).every((other) => open[other]);
  const { position, touches, noise } = situation;
  return {
    ...{ aspect, position: { u: position.u, v: position.v }, touches, noise },
    inScope: sampled(situation.inScope),
    reachable: open.map((_, node) => Number(isClear(node))),
    visited: readings.map(({ target }) => target),
  };
}

export async function askPlanner(
  planner: OwnPlanner,
  data: SituationData,
  estimate: Estimate,
): Promise<Target | undefined> {
  const lattice = new Lattice(data.aspect);
  const maskOf =
    (nodes: Uint8Array) =>
    (u: number, v: number): boolean =>
      u >= 0 && u <= 1 && v >= 0 && v <= 1 && nodes[lattice.node(u, v)] > 0;
  const { position, touches, noise } = data;
  const [inScope, reachable] = [maskOf(data.inScope), maskOf(data.reachable)];
  const visited = ({ u, v }: Target): boolean => data.visited.some((other) => other.u === u && other.v === v);
  const target = await planner.next({ estimate, inScope, reachable, visited, position, touches, noise });
  if (target && !reachable(target.u, target.v)) throw unreachable(target);
  return target && { u: target.u, v: target.v };
}

export const unreachable = ({ u, v }: Target): InputError =>
  new InputError(
    `The planner chose u ${u}, v ${v}, which the probe cannot reach. It must choose a place that is reachable.`,
  );
