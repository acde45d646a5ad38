import { dirname, resolve } from 'node:path';
import { parseDocument } from 'yaml';
import { isPartName } from '../../sim/analytic-parts.js';
import { namedSphere } from '../../sim/reference-sphere.js';
import { readText } from '../formats/text.js';
import { InputError } from '../input-error.js';
import { parseConfig, type ConfigInput } from '../config/config.js';

/** Reads and checks a YAML or JSON config. Files that it names are looked for from the config's own folder. */
export function loadConfig(path: string): ConfigInput {
  const text = readText(path);
  try {
    const document = parseDocument(text, { logLevel: 'silent' });
    const problem = document.errors.at(0);
    if (problem) throw new InputError(`this is not valid YAML or JSON. ${problem.message.replace(/:?\n[^]*/, '')}.`);
    const input: unknown = document.toJS();
    if (input === null) throw new InputError('the config is empty.');
    parseConfig(input);
    return withPathsFrom(dirname(path), input as ConfigInput);
  } catch (error) {
    // The YAML library throws a ReferenceError for an alias that it cannot resolve.
    if (error instanceof InputError || error instanceof ReferenceError)
      throw new InputError(`${path}: ${error.message}`);
    throw error;
  }
}

function withPathsFrom(folder: string, config: ConfigInput): ConfigInput {
  const { sim, scanner, scanners = [], model, outline } = config;
  if (outline?.file !== undefined) outline.file = resolve(folder, outline.file);
  if (model?.start !== undefined) model.start = resolve(folder, model.start);
  if (sim?.part !== undefined && !isPartName(sim.part) && !namedSphere(sim.part)) sim.part = resolve(folder, sim.part);
  for (const block of [scanner, ...scanners]) if (block?.driver === 'replay') block.file = resolve(folder, block.file);
  return config;
}
