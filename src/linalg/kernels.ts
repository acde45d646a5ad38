import { PlainHeightKernels } from './plain-height-kernels.js';
import { SIMD_BINARY } from './simd-binary.js';

export type Kernels = Pick<PlainHeightKernels, keyof PlainHeightKernels>;

/** With the parser of text, whose arguments are in assembly/text.ts. */
export interface SimdKernels extends Kernels {
  parseRows(text: number, end: number, points: number, format: number, powers: number): number;
}

interface WasmMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

/** TypeScript knows WebAssembly only as a part of the browser. */
interface Engine {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Omit<SimdKernels, 'memory'> & { memory: WasmMemory } };
}

const DOUBLES_PER_PAGE = 8192;
let compiled: object | undefined;

/** Undefined where the processor lacks SIMD, or the address space for a WebAssembly memory. */
export function simdKernels(): SimdKernels | undefined {
  try {
    const { Module, Instance } = (globalThis as unknown as { WebAssembly: Engine }).WebAssembly;
    const { memory, ...loops } = new Instance((compiled ??= new Module(Uint8Array.from(SIMD_BINARY)))).exports;
    let heap = new Float64Array(memory.buffer);
    return {
      ...loops,
      memory(doubles) {
        if (heap.length >= doubles) return heap;
        memory.grow(Math.ceil((doubles - heap.length) / DOUBLES_PER_PAGE));
        return (heap = new Float64Array(memory.buffer));
      },
    };
  } catch {
    return undefined;
  }
}

/** With a memory of their own. */
export const freshKernels = (): Kernels => simdKernels() ?? new PlainHeightKernels();

export const KERNELS = freshKernels();
