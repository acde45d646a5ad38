import { adaptivePlanner } from './adaptive.js';
import { gridPlanner } from './grid.js';
import { haltonPlanner, type StrategySettings } from './halton.js';
import { nextBestPlanner } from './next-best.js';
import type { Briefing, Planner } from './planner.js';

export const STRATEGIES = {
  adaptive: adaptivePlanner,
  'next-best': nextBestPlanner,
  halton: haltonPlanner,
  grid: gridPlanner,
} satisfies Record<string, (briefing: Briefing, settings: StrategySettings) => Planner>;

export type Strategy = keyof typeof STRATEGIES;
