import { InvalidArgumentError, Option, type Command } from 'commander';
import { isSavedSurface } from '../../formats/cad/nominal-kinds.js';
import { UNITS } from '../../formats/units.js';
import { InputError } from '../../input-error.js';
import { example, natural, notNegative, numbers, positive, unitsOption } from '../arguments.js';
import { withCloudFlags } from '../cloud-options.js';
import type { InspectFlags } from './inspect-points.js';
import type { Terminal } from '../terminal.js';

/** With any of these, a saved surface is a nominal like any other. */
const NOMINAL_FLAGS = ['profile', 'sigma', 'systematic', 'faces', 'place', 'coverage', 'nominalUnits', 'out'] as const;
const MAX_FACES = 1_000_000;

export function inspectCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('inspect')
    .description('hold points against a CAD model, a mesh or a saved surface')
    .argument('<nominal>', 'a STEP, IGES, STL, OBJ or PLY file, a folder of results, or a surface.json')
    .argument('<cloud>', 'a point file')
    .option('--profile <width>', 'the whole width of the tolerance zone; all but a pass has exit code 3', positive)
    .addOption(
      new Option('--tolerance <length>', 'how far a point may be from a saved surface; otherwise half of --profile')
        .argParser(positive)
        .conflicts('profile'),
    )
    .addOption(
      new Option('--align <fit>', '(default: best-fit, but none for a saved surface without --profile)').choices([
        'none',
        'best-fit',
      ]),
    )
    .option('--faces <numbers>', 'the faces to inspect, as in 1,4-7; "surfloop info" lists them', parseFaces)
    .option('--place <x,y,z[,a,b,c]>', "the nominal's origin in the cloud, and its turns in degrees", parsePlace)
    .option('--sigma <length>', 'one standard deviation of a point (default: estimated)', notNegative)
    .option('--systematic <length>', 'the most that the instrument may be off, after averaging', notNegative)
    .option('--coverage <percent>', 'the area that a pass needs (default: 80, or 90 with --faces)', parseCoverage)
    .option('--out <dir>', 'write the report, CSV and QIF into this folder')
    .option('--force', 'replace the inspection that is in the folder')
    .option('--csv <file>', "write each point's distance")
    .option('--json', 'print JSON')
    .addOption(unitsOption("the cloud's units (default: as it says, or the nominal's)"))
    .addOption(
      new Option(
        '--nominal-units <units>',
        'of the lengths here, and of a mesh that states none (default: mm)',
      ).choices(UNITS),
    )
    .addOption(
      new Option('--untrimmed', 'count the points over the unmeasured parts of a saved surface too').conflicts([
        ...NOMINAL_FLAGS,
      ]),
    );
  withCloudFlags(command)
    .addHelpText(
      'after',
      example(
        'surfloop inspect part.step scan.ply --profile 0.2 --out out/inspection',
        'surfloop inspect out/scan/surface.json check.csv --tolerance 0.05 --csv distances.csv',
      ),
    )
    .action(async (nominal: string, cloud: string, flags: InspectFlags) => {
      const isSaved = isSavedSurface(nominal);
      const { align = isSaved && flags.profile === undefined ? 'none' : 'best-fit' } = flags;
      if (isSaved && align === 'none' && NOMINAL_FLAGS.every((flag) => flags[flag] === undefined))
        return (await import('./inspect-surface.js')).inspectSurface(nominal, cloud, flags, terminal);
      if (flags.untrimmed) throw new InputError('--untrimmed is for a saved surface, with no alignment.');
      return (await import('./inspect-nominal.js')).inspectNominal(nominal, cloud, { ...flags, align }, terminal);
    });
}

function parseFaces(text: string): number[] {
  const faces = new Set<number>();
  for (const range of text.split(',')) {
    const ends = range.split('-').map(natural);
    const [first, last = first] = ends;
    if (ends.length > 2 || last < first || last > MAX_FACES)
      throw new InvalidArgumentError('It must be numbers and rising ranges of faces, as in 1,4-7.');
    for (let face = first; face <= last; face++) faces.add(face);
  }
  return [...faces];
}

function parsePlace(text: string): InspectFlags['place'] {
  const [x, y, z, a = 0, b = 0, c = 0] = numbers(text.split(',').length > 3 ? 6 : 3, 'x,y,z or x,y,z,a,b,c')(text);
  return { translation: [x, y, z], rotation: [a, b, c] };
}

function parseCoverage(text: string): number {
  const percent = notNegative(text.replace(/%$/, ''));
  // 0.9 is far more likely a share than nine thousandths.
  if (percent > 100 || (percent > 0 && percent <= 1))
    throw new InvalidArgumentError('It must be a percentage above 1 and up to 100, or 0.');
  return percent / 100;
}
