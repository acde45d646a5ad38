// AssemblyScript. Each kernel has a twin of the same name in ../plain-kernels.ts or ../plain-point-kernels.ts,
// which says what it computes.
export { multiplyTiles } from './tiles';
export { addScaled, dot, finishBlock } from './rows';
export { sumCells } from './cells';
export { findFeet, findFeetOnHeights } from './feet';
export { findTriangles } from './triangles';
export { sumVoxels } from './voxels';
// The readers of lines in src/formats are this one's twins.
export { parseRows } from './text';
