// Compiles the kernels, and then everything into an empty dist/, so that no file outlives its source.
// The page is bundled, with three.js in it.
import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import process from 'node:process';
import { build } from 'esbuild';

await import('./build-kernels.js');

rmSync('dist', { recursive: true, force: true });
const { status } = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);
await import('./bundle.js');

await build({
  entryPoints: ['page.ts', 'page.css', 'index.html'].map((name) => `src/view/page/${name}`),
  loader: { '.html': 'copy' },
  // The page's security policy forbids the code generation of the usual build.
  alias: { 'cbor-x': 'cbor-x/decode-no-eval' },
  outdir: 'dist/page',
  bundle: true,
  minify: true,
  format: 'esm',
  legalComments: 'eof',
  logLevel: 'warning',
});

const { configSchema } = await import('../dist/src/config/config.js');
writeFileSync('dist/config.schema.json', configSchema());
