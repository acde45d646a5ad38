import { RIM, TO_FRAME } from './base-plane.js';
import { LAYERS } from './layers.js';
import { MOMENTS } from './moments.js';
import { PROJECT, SUM_CELLS } from './patch-cloud.js';
import { FOOTPRINT, MEASURE, MISFIT } from './residuals.js';

/** The passes over a cloud that threads can share. */
export const FIT_TASKS = [MOMENTS, RIM, TO_FRAME, SUM_CELLS, PROJECT, MEASURE, MISFIT, FOOTPRINT, LAYERS];
