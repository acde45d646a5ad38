// npm run bench [-- NAME... --write]: runs the named benchmarks, or all. --write puts their tables into docs/.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';

const BENCHMARKS = [
  ...[
    'touches',
    'savings',
    'strategies',
    'honesty',
    'outliers',
    'net-size',
    'fusion',
    'views',
    'round',
    'faces-scan',
    'faces-scan-cad',
    'surfaces',
  ],
  ...['next-best', 'halton-gap', 'parameterization', 'curves', 'free-knots', 'lofting', 'mba'],
  ...['probe-verdicts', 'probe-limit', 'probe-cad', 'inspect-scan', 'cloudcompare', 'inspect-speed'],
  ...['faces-probe', 'faces-probe-cad', 'faces-smooth', 'manual'],
  ...[
    'latency',
    'waiting',
    'main-thread',
    'guarding',
    'scipy',
    'overheads',
    'growth',
    'ingest',
    'memory',
    'reading',
    'faults',
    'soak',
    'flaws',
    'level',
    'sweeps',
  ],
];

const args = process.argv.slice(2);
const chosen = args.filter((arg) => arg !== '--write');
const unknown = chosen.find((name) => !BENCHMARKS.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from ${BENCHMARKS.join(', ')}.`);
  process.exit(2);
}

function writeIntoDocs(name, text) {
  const slot = new RegExp(`(<!-- bench:${name} -->)[^]*?(<!-- /bench -->)`);
  const page = readdirSync('docs').find(
    (file) => file.endsWith('.md') && slot.test(readFileSync(`docs/${file}`, 'utf8')),
  );
  if (!page) throw new Error(`No page in docs/ has a place for ${name}.`);
  writeFileSync(
    `docs/${page}`,
    readFileSync(`docs/${page}`, 'utf8').replace(slot, (_, open, close) => `${open}\n\n${text}\n\n${close}`),
  );
}

console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.version}`);
for (const name of chosen.length > 0 ? chosen : BENCHMARKS) {
  const startedAt = performance.now();
  const text = await (await import(`./${name}.js`)).default();
  console.log(`\n## ${name} (${Math.round((performance.now() - startedAt) / 1000)} s)\n\n${text ?? 'Skipped.'}`);
  if (text && args.includes('--write')) writeIntoDocs(name, text);
}
