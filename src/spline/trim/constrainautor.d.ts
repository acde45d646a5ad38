// The package gives its TypeScript source as its types, and that does not compile as an ES module.
import type Delaunator from 'delaunator';

export default class Constrainautor {
  constructor(triangulation: Delaunator<Float64Array>);
  constrainAll(edges: readonly (readonly [number, number])[]): this;
}
