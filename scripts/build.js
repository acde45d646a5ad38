// Compiles the SIMD kernels into a TypeScript module, then everything into an empty dist/, so that no file outlives
// its source. The page is bundled, with three.js in it.
import { spawnSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import process from 'node:process';
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';

const flags = '--outFile kernels.wasm -O3 --enable simd --runtime stub --noAssert --disableWarning 112'.split(' ');
const { error } = await asc.main(['src/linalg/assembly/index.ts', ...flags], {
  stderr: process.stderr,
  writeFile: (_, bytes) =>
    writeFileSync('src/linalg/simd-binary.ts', `export const SIMD_BINARY: readonly number[] = [${bytes.join()}];\n`),
});
if (error) process.exit(1);

rmSync('dist', { recursive: true, force: true });
const { status } = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);
chmodSync('dist/src/cli/main.js', 0o755);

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
