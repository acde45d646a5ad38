import { basename, join } from 'node:path';
import { Option, type Command } from 'commander';
import { PART_NAMES } from '../../../sim/analytic-parts.js';
import { csvLine } from '../../formats/tables/csv.js';
import { claimFolder } from '../../formats/results/result-folder.js';
import { writeWhole } from '../../formats/write-whole.js';
import { STRATEGIES } from '../../plan/strategies.js';
import { comparisonReport } from '../../view/report/comparison-report.js';
import { figure } from '../../view/figures.js';
import { shown } from '../../view/verdict.js';
import { example, natural, notNegative, positive } from '../arguments.js';
import { loadPart } from '../../run/load-part.js';
import { columns, type Terminal } from '../terminal.js';
import { probed, type Outcome, type TrialProbe } from './strategy-trial.js';

interface CompareFlags extends TrialProbe {
  readonly part: string;
  readonly out: string;
  readonly force?: boolean;
  readonly touches: readonly number[];
  readonly seeds: number;
}

export function compareCommand(program: Command, terminal: Terminal): void {
  program
    .command('compare')
    .description('probe a virtual part with each strategy, and give a table and a plot of the errors')
    .requiredOption('--part <part>', `${PART_NAMES.join(', ')}, or a point, mesh, STEP or IGES file`)
    .requiredOption('--out <dir>', 'the folder for the results')
    .option('--force', 'replace the results that are in the folder')
    .option(
      '--touches <n,n,...>',
      'the budgets to try',
      (text) =>
        text
          .split(',')
          .map(natural)
          .sort((a, b) => a - b),
      [25, 49, 100, 196],
    )
    .option('--seeds <n>', 'the runs that each figure is the mean of', natural, 2)
    .option('--sigma <length>', 'the noise of a touch', positive, 0.005)
    .option('--tip-radius <length>', "the ball's radius", notNegative, 0)
    .addOption(new Option('--units <units>', "what the file's numbers mean").choices(['mm', 'in', 'm']).default('mm'))
    .addHelpText('after', example('surfloop compare --part my-part.stl --out out/compare'))
    .action((flags: CompareFlags) => compare(flags, terminal));
}

async function compare(flags: CompareFlags, terminal: Terminal): Promise<void> {
  const { out, units, touches: budgets, seeds } = flags;
  claimFolder(out, flags.force ?? false);
  const part = await loadPart(flags.part, units, terminal.log);
  const rows: (Outcome & { readonly strategy: string; readonly budget: number })[] = [];
  for (const budget of budgets) {
    for (const strategy of Object.keys(STRATEGIES)) {
      terminal.progress(`probing  ${strategy} with ${budget} touches`);
      const runs: Outcome[] = [];
      for (let seed = 1; seed <= seeds; seed++) runs.push(await probed(part, flags, strategy, budget, seed));
      const mean = (key: keyof Outcome): number => runs.reduce((sum, one) => sum + one[key], 0) / seeds;
      rows.push({
        strategy,
        budget,
        touches: mean('touches'),
        rms: mean('rms'),
        max: mean('max'),
        within95: mean('within95'),
        seconds: mean('seconds'),
      });
    }
  }

  const table = [
    ['strategy', 'touches', `rms (${units})`, `max (${units})`, 'within 1.96 sigma', 'machine minutes'],
    ...rows.map(({ strategy, touches, rms, max, within95, seconds }) => [
      strategy,
      String(Math.round(touches)),
      ...[rms, max, within95, seconds / 60].map(figure),
    ]),
  ];
  const winner = rows.filter(({ budget }) => budget === budgets.at(-1)).reduce((a, b) => (b.rms < a.rms ? b : a));
  const headline = `With ${winner.budget} touches, ${winner.strategy} has the least error: ${figure(winner.rms)} ${units} RMS.`;
  const curves = new Map(
    Object.keys(STRATEGIES).map((name) => [
      name,
      rows.filter(({ strategy }) => strategy === name).map(({ touches, rms }) => [touches, rms] as const),
    ]),
  );
  const settings = shown({
    'Noise of a touch': `${flags.sigma} ${units}`,
    'Tip radius': `${flags.tipRadius} ${units}`,
    'Runs for each figure': String(seeds),
  });
  const verdict = {
    headline,
    detail: 'Errors are against the virtual part. Every strategy feeds the same filter.',
    tone: 'plain',
  } as const;
  const files = {
    'comparison.csv': table.map(csvLine).join(''),
    'report.json': `${JSON.stringify({ part: basename(flags.part), units, sigma: flags.sigma, seeds, rows }, null, 2)}\n`,
    'report.html': comparisonReport(basename(flags.part), { verdict, settings, units, curves, table }),
  };
  writeWhole(new Map(Object.entries(files).map(([name, content]) => [join(out, name), content])));
  terminal.print([...columns(table), '', headline, `The plot is in ${join(out, 'report.html')}.`].join('\n'));
}
