// AssemblyScript. Each kernel has a twin of the same name in one of the files ../plain-*.ts, which says what it computes.
// V8 moves a value that does not change into the loop that uses it, unless that loop is a `do` with no other exit.
export { multiplyTiles } from './tiles';
export { addScaled, dot, finishBlock } from './rows';
export { sumCells } from './cells';
export { findFeet } from './feet';
export { distancesToHeights, expandHeights, placePoints, sumHeights } from './heights';
export { findTriangles } from './triangles';
export { sumVoxels } from './voxels';
// The readers of lines in src/formats are this one's twins.
export { parseRows } from './text';
