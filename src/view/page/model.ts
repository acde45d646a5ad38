import {
  Box3,
  BufferAttribute,
  BufferGeometry,
  Color,
  DoubleSide,
  Group,
  Mesh,
  MeshLambertMaterial,
  SRGBColorSpace,
  Vector3,
  type Object3D,
} from 'three';
import type { Vec3 } from '../../linalg/vector.js';
import type { ColourScale } from '../colours.js';
import type { Scene, Sheet } from '../scene.js';
import { cellsOf, markers, netLines, place, route, stylus, type Layer } from './layers.js';

const UP = new Vector3(0, 0, 1);
/** A part is first shown so stretched that its relief is this share of its width, if it is flatter. */
const RELIEF = 0.12;

/** The surface and its layers. It is turned to face up, centred, and scaled to be one unit across. */
export class Model {
  readonly root = new Group();
  readonly surface = new Mesh(
    new BufferGeometry(),
    new MeshLambertMaterial({ vertexColors: true, side: DoubleSide, transparent: true }),
  );
  /** The axis of the part that points up on the screen. */
  axis = 2;
  /** The stretch of heights that suits the part. */
  suggestion = 1;
  private readonly stretch = new Group();
  private readonly turn = new Group();
  private readonly part = new Group();
  private readonly probe = stylus();
  private readonly drawn = {
    scan: markers('scan', 1.5),
    touches: markers('touches', 9, 'dot'),
    strays: markers('rejected', 5, 'cross'),
    rejected: markers('rejected', 12, 'cross'),
    misses: markers('misses', 12, 'ring'),
    targets: markers('probe', 11, 'ring'),
    route: route(),
    net: netLines(),
  };
  private origin?: Vec3;
  private aim?: Vector3;
  private width = 1;

  constructor() {
    this.part.add(this.surface, ...Object.values(this.drawn));
    this.root.add(this.stretch.add(this.turn.add(this.part)), new Group().add(this.probe));
  }

  show(layer: Layer, visible: boolean): void {
    const { drawn, probe } = this;
    const objects: (Object3D | null)[] =
      layer === 'probe'
        ? [drawn.targets, drawn.route, probe.parent]
        : layer === 'rejected'
          ? [drawn.rejected, drawn.strays]
          : [drawn[layer]];
    for (const object of objects) if (object) object.visible = visible;
  }

  update(scene: Scene, change: Partial<Scene>): void {
    const { drawn } = this;
    const { sheet, marks = [], specks, status } = scene;
    if (!sheet) return void (this.probe.visible = false);
    const isFirst = this.origin === undefined;
    const origin = (this.origin ??= sheet.origin);
    const local = (numbers: readonly number[], stride: number): Float32Array =>
      new Float32Array((3 * numbers.length) / stride).map(
        (_, at) => numbers[stride * Math.floor(at / 3) + (at % 3)] - origin[at % 3],
      );
    const marked = (...states: string[]): Float32Array =>
      local(
        marks.flatMap(({ state, point }) => (states.includes(state) ? point : [])),
        3,
      );
    if (change.sheet) this.setSheet(sheet, origin);
    if (change.specks ?? isFirst) {
      place(drawn.scan, local(specks?.kept ?? [], 4));
      place(drawn.strays, local(specks?.rejected ?? [], 4));
    }
    place(drawn.touches, marked('kept'));
    place(drawn.rejected, marked('rejected', 'held'));
    place(drawn.misses, marked('miss'));
    const targets = local(status.targets.flat(), 3);
    place(drawn.targets, targets.slice(3));
    place(drawn.route, targets);
    this.aim = targets.length > 0 ? new Vector3().fromArray(targets) : undefined;
  }

  paint(values: Float32Array, { measured }: Sheet, scale: ColourScale): void {
    const [colours, colour] = [new Float32Array(4 * values.length), new Color()];
    values.forEach((value, node) => {
      const [r, g, b] = measured[node] && !Number.isNaN(value) ? scale.colour(value) : [120, 130, 142];
      colours.set([...colour.setRGB(r / 255, g / 255, b / 255, SRGBColorSpace), measured[node] ? 1 : 0.1], 4 * node);
    });
    this.surface.geometry.setAttribute('color', new BufferAttribute(colours, 4));
  }

  exaggerate(factor: number): void {
    this.stretch.scale.set(1, 1, factor).divideScalar(this.width);
    this.root.updateMatrixWorld(true);
    this.probe.visible = this.aim !== undefined;
    if (this.aim) this.probe.position.copy(this.part.localToWorld(this.aim.clone()));
  }

  private setSheet({ points, columns, rows, measured, net, netRows, origin: own }: Sheet, origin: Vec3): void {
    const { surface, drawn } = this;
    place(
      surface,
      points,
      cellsOf(columns, rows).flatMap(([a, b, c, d]) => [a, b, c, a, c, d]),
    );
    place(
      drawn.net,
      net,
      cellsOf(net.length / 3 / netRows, netRows).flatMap(([a, b, c, d]) => [a, b, b, c, c, d, d, a]),
    );
    surface.geometry.computeVertexNormals();
    drawn.net.position.copy(surface.position.fromArray(own).sub(new Vector3(...origin)));

    const node = (k: number): Vector3 => new Vector3().fromArray(points, 3 * k);
    const normal = node(columns * rows - 1)
      .sub(node(0))
      .cross(node(rows - 1).sub(node((columns - 1) * rows)))
      .toArray();
    this.axis = normal.map(Math.abs).indexOf(Math.max(...normal.map(Math.abs)));
    this.turn.quaternion.setFromUnitVectors(new Vector3().setComponent(this.axis, 1), UP);
    const [whole, seen] = [
      new Box3().setFromArray(points),
      new Box3().setFromArray(points.filter((_, at) => measured[Math.floor(at / 3)])),
    ];
    const box = seen.isEmpty() ? whole : seen;
    const relief = box.getSize(new Vector3()).getComponent(this.axis);
    const centre = whole
      .getCenter(new Vector3())
      .setComponent(this.axis, box.getCenter(new Vector3()).getComponent(this.axis));
    this.part.position.copy(centre.add(surface.position).negate());
    this.width = whole.getSize(new Vector3()).setComponent(this.axis, relief).length();
    this.suggestion = [1, 2, 5, 10, 20, 50, 100].findLast((factor) => factor * relief < 1.5 * RELIEF * this.width) ?? 1;
  }
}
