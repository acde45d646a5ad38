import { dirname, resolve } from 'node:path';
import { parseDocument } from 'yaml';
import { isPartName } from '../../sim/analytic-parts.js';
import { namedSphere } from '../../sim/reference-sphere.js';
import { readText } from '../formats/text.js';
import { InputError } from '../input-error.js';
import type { ConfigInput } from '../config/config.js';
import { withRegion } from './load-region.js';
import { checkAhead } from './nominal-region.js';

/**
 * Reads and checks a YAML or JSON config. Files that it names are looked for from the config's own folder.
 * A region that is left to the nominal stays open until a run reads that.
 */
export function loadConfig(path: string): ConfigInput {
  const text = readText(path);
  try {
    const document = parseDocument(text, { logLevel: 'silent' });
    const problem = document.errors.at(0);
    if (problem) throw new InputError(`this is not valid YAML or JSON. ${problem.message.replace(/:?\n[^]*/, '')}.`);
    const input: unknown = document.toJS();
    if (input === null) throw new InputError('the config is empty.');
    const config = withRegion(withProgramsFrom(dirname(path), input as ConfigInput));
    checkAhead(config);
    return withPathsFrom(dirname(path), config);
  } catch (error) {
    // The YAML library throws a ReferenceError for an alias that it cannot resolve.
    if (error instanceof InputError || error instanceof ReferenceError)
      throw new InputError(`${path}: ${error.message}`);
    throw error;
  }
}

/** The config has not been checked yet, since its region may come from these programs. */
function withProgramsFrom(folder: string, config: ConfigInput): ConfigInput {
  const { outline } = config;
  const found = (path: string): string => (typeof path === 'string' && path !== '' ? resolve(folder, path) : path);
  if (outline?.program)
    outline.program = Array.isArray(outline.program) ? outline.program.map(found) : found(outline.program);
  return config;
}

function withPathsFrom(folder: string, config: ConfigInput): ConfigInput {
  const { sim, scanner, scanners = [], model, outline, nominal } = config;
  if (nominal) nominal.file = resolve(folder, nominal.file);
  if (outline?.file !== undefined) outline.file = resolve(folder, outline.file);
  if (model?.start !== undefined) model.start = resolve(folder, model.start);
  if (sim?.part !== undefined && !isPartName(sim.part) && !namedSphere(sim.part)) sim.part = resolve(folder, sim.part);
  for (const block of [scanner, ...scanners]) if (block?.driver === 'replay') block.file = resolve(folder, block.file);
  return config;
}
