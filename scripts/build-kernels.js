// Compiles the SIMD kernels into a TypeScript module.
import { writeFileSync } from 'node:fs';
import process from 'node:process';
import asc from 'assemblyscript/asc';

// Once a memory has grown, V8 checks every typed array of that thread before each access, which slows a run by a twentieth.
// So it starts at 48 MB, in pages that cost nothing until they are used.
const PAGES = '768';
const flags = '--outFile kernels.wasm -O3 --enable simd --runtime stub --noAssert --disableWarning 112'.split(' ');
const { error } = await asc.main(['src/linalg/assembly/index.ts', ...flags, '--initialMemory', PAGES], {
  stderr: process.stderr,
  writeFile: (_, bytes) =>
    writeFileSync('src/linalg/simd-binary.ts', `export const SIMD_BINARY: readonly number[] = [${bytes.join()}];\n`),
});
if (error) process.exit(1);
