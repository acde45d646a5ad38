import type { Config, ProbeConfig } from './config.js';

/** The config of a run that has a probe. */
export type ProbeRun = Config & { readonly probe: ProbeConfig };
