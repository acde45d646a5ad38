import { addScaled, along, dot, pointAt, type Vec3 } from '../linalg/vector.js';
import { designOf, lofted } from '../spline/design.js';
import { Surface } from '../spline/surface.js';
import type { Chart } from './chart.js';
import type { Net } from './net.js';

/** A chart at a net's Greville points, in the order of a surface's control points. */
interface Nodes {
  readonly us: Float64Array;
  readonly vs: Float64Array;
  readonly points: Float64Array;
  readonly normals: Float64Array;
  /** Whether the chart is a parallelogram, which its points at the nodes represent exactly as control points. */
  readonly isFlat: boolean;
}

const alongU = new Float64Array(4);
const alongV = new Float64Array(4);

/** A chart, moved along its normals by a spline. This is where a state vector becomes a shape in space. */
export class OffsetSurface {
  private built?: Surface;

  /** @param offsets The spline's coefficients, in the order of `Net.index`. */
  constructor(
    readonly chart: Chart,
    readonly net: Net,
    readonly offsets: Float64Array = new Float64Array(net.size),
    private readonly nodes = nodesOf(chart, net),
  ) {}

  /** Interpolates at the Greville points, which is exact for offsets that the net can represent. */
  static through(chart: Chart, net: Net, offsetAt: (u: number, v: number) => number): OffsetSurface {
    const nodes = nodesOf(chart, net);
    const offsets = new Float64Array(net.size);
    interpolate(net, nodes, (i, j) => offsetAt(nodes.us[i], nodes.vs[j])).forEach((row, i) =>
      row.forEach((offset, j) => (offsets[net.index(i, j)] = offset)),
    );
    return new OffsetSurface(chart, net, offsets, nodes);
  }

  /** With a state vector added to the offsets. */
  plus(state: Float64Array): OffsetSurface {
    return new OffsetSurface(this.chart, this.net, addScaled(this.offsets.slice(), state, 1), this.nodes);
  }

  offsetAt(u: number, v: number): number {
    const { net, offsets } = this;
    const { strideU, strideV: step } = net;
    let sum = 0;
    for (let i = 0, at = net.index(net.u.values(u, alongU), net.v.values(v, alongV)); i < 4; i++, at += strideU) {
      const near = alongV[0] * offsets[at] + alongV[1] * offsets[at + step];
      sum += alongU[i] * (near + alongV[2] * offsets[at + 2 * step] + alongV[3] * offsets[at + 3 * step]);
    }
    return sum;
  }

  /** The cosine between the surface's normal and the chart's. It turns a change of offset into a distance. */
  cosineAt(u: number, v: number): number {
    return dot(this.surface.normal(u, v), this.chart.normal(u, v));
  }

  /** In work coordinates, on the net's knots. It is exact for a flat chart, and interpolates a curved one. */
  get surface(): Surface {
    return (this.built ??= new Surface(this.net.u, this.net.v, this.nodes.isFlat ? this.moved() : this.interpolated()));
  }

  private moved(): Float64Array {
    const { net, offsets } = this;
    const { points, normals } = this.nodes;
    const controls = points.slice();
    for (let i = 0, at = 0; i < net.u.count; i++) {
      for (let j = 0; j < net.v.count; j++) {
        const offset = offsets[net.index(i, j)];
        for (let axis = 0; axis < 3; axis++, at++) controls[at] += offset * normals[at];
      }
    }
    return controls;
  }

  private interpolated(): Float64Array {
    const { net, nodes } = this;
    const offsets = net.sampler(nodes.us, nodes.vs)(this.offsets);
    const controls = new Float64Array(3 * net.size);
    for (let axis = 0; axis < 3; axis++) {
      interpolate(net, nodes, (i, j) => {
        const k = i * net.v.count + j;
        return nodes.points[3 * k + axis] + offsets[k] * nodes.normals[3 * k + axis];
      }).forEach((row, i) => row.forEach((value, j) => (controls[3 * (i * net.v.count + j) + axis] = value)));
    }
    return controls;
  }
}

const interpolate = (net: Net, { us, vs }: Nodes, valueAt: (i: number, j: number) => number): Float64Array[] =>
  lofted(
    designOf(net.u, us),
    designOf(net.v, vs),
    Array.from(us, (_, i) => vs.map((_, j) => valueAt(i, j))),
  );

function nodesOf(chart: Chart, net: Net): Nodes {
  const [us, vs] = [net.u, net.v].map((basis) => basis.grevilles());
  const [points, normals] = [new Float64Array(3 * net.size), new Float64Array(3 * net.size)];
  const origin = chart.point(0, 0);
  const [sideU, sideV] = [chart.point(1, 0), chart.point(0, 1)].map((corner): Vec3 => along(corner, origin, -1));
  const rounding = 1e-12 * (chart.width + chart.height + Math.hypot(...origin));
  let isFlat = true;
  us.forEach((u, i) =>
    vs.forEach((v, j) => {
      const k = i * vs.length + j;
      points.set(chart.point(u, v), 3 * k);
      normals.set(chart.normal(u, v), 3 * k);
      const off = along(along(along(origin, sideU, u), sideV, v), pointAt(points, k), -1);
      isFlat &&= dot(off, off) <= rounding ** 2;
    }),
  );
  return { us, vs, points, normals, isFlat };
}
