// Replaces the command and the workers in dist/ by bundles. Node takes longer to find and load their hundreds of modules
// than most commands take to run. The library stays as tsc wrote it.
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
/** Packages that most commands load, and that have no files beside their code. */
const BUNDLED = ['commander', 'ml-matrix', 'rxjs', 'yaml', 'zod', 'delaunator', 'flatbush', 'polyclip-ts', 'pure-rand'];

const { metafile } = await build({
  entryPoints: ['src/cli/main.ts', 'src/loop/estimator/worker.ts', 'src/run/pool-worker.ts'],
  outdir: 'dist',
  outbase: '.',
  // Some commands find the package's files from their own place, so the chunks lie beside them.
  chunkNames: 'src/cli/chunk-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  // With "module", packages give the ES modules from which unused code can be left out.
  conditions: ['module'],
  mainFields: ['module', 'main'],
  alias: { rxjs: './node_modules/rxjs/dist/esm/index.js', 'ml-matrix': './node_modules/ml-matrix/src/index.js' },
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  // The named export `z` holds all of zod, with its 50 languages. A namespace lets the unused parts be left out.
  plugins: [
    {
      name: 'zod as a namespace',
      setup: ({ onLoad }) =>
        onLoad({ filter: /\.ts$/ }, ({ path }) => ({
          contents: readFileSync(path, 'utf8').replace("import { z } from 'zod'", "import * as z from 'zod'"),
          loader: 'ts',
        })),
    },
  ],
  metafile: true,
  logLevel: 'warning',
});
chmodSync('dist/src/cli/main.js', 0o755);

const folders = Object.keys(metafile.inputs).flatMap(
  (path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
);
const notices = [...new Set(folders)].sort().map((folder) => {
  const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const files = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
  return [`${name} (${license})`, ...files.map((file) => readFileSync(`${folder}/${file}`, 'utf8'))].join('\n\n');
});
writeFileSync('dist/BUNDLED-LICENSES.txt', notices.join('\n\n'));
