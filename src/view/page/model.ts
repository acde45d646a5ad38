import {
  Box3,
  BufferAttribute,
  BufferGeometry,
  Color,
  Group,
  Mesh,
  SRGBColorSpace,
  Vector3,
  type Object3D,
} from 'three';
import type { Vec3 } from '../../linalg/vector.js';
import type { Scene, Sheet } from '../scene.js';
import { Axes } from './axes.js';
import type { Label } from './labels.js';
import {
  edgeLines,
  faceMesh,
  GAP_LOOK,
  LAYER_COLOURS,
  markers,
  netLines,
  place,
  route,
  stylus,
  type Layer,
} from './layers.js';

const UP = new Vector3(0, 0, 1);
/** A part is first shown so stretched that its relief is this share of its width, if it is flatter. */
const RELIEF = 0.12;

/** The surface and its layers. It is turned to face up, centred, and scaled to be one unit across. */
export class Model {
  readonly root = new Group();
  /** The faces, what was left out and the axes, in the frame of the sheet. */
  readonly frame = new Group();
  readonly surface = faceMesh();
  readonly table = faceMesh();
  /** One mesh for each of the sheet's gaps, in their order. */
  readonly gaps = new Group();
  /** The stretch of heights that suits the part. */
  suggestion = 1;
  private readonly stretch = new Group();
  private readonly turn = new Group();
  private readonly part = new Group();
  private readonly gapMeshes: Mesh[] = [];
  private readonly axes = new Axes();
  private readonly lines = { net: netLines(), outlines: edgeLines() };
  private numbers: Label[] = [];
  private readonly probe = stylus();
  private readonly drawn = {
    scan: markers('scan', 1.5),
    touches: markers('touches', 9, 'dot'),
    strays: markers('rejected', 5, 'cross'),
    rejected: markers('rejected', 12, 'cross'),
    misses: markers('misses', 12, 'ring'),
    targets: markers('probe', 11, 'ring'),
    route: route(),
  };
  private origin?: Vec3;
  private aim?: Vector3;
  private width = 1;

  constructor() {
    this.frame.add(this.surface, this.table, this.gaps, this.axes.lines, ...Object.values(this.lines));
    this.part.add(this.frame, ...Object.values(this.drawn));
    this.root.add(this.stretch.add(this.turn.add(this.part)), new Group().add(this.probe));
  }

  /** Those of the layers that are shown, each at its place in the world. */
  get labels(): Label[] {
    const { axes, lines, numbers, frame } = this;
    return [...(lines.outlines.visible ? numbers : []), ...(axes.lines.visible ? axes.labels : [])].map((label) => ({
      ...label,
      at: frame.localToWorld(label.at.clone()),
    }));
  }

  show(layer: Layer, visible: boolean): void {
    const { drawn, probe, lines, gaps, table, axes } = this;
    const objects: (Object3D | null)[] =
      layer === 'probe'
        ? [drawn.targets, drawn.route, probe.parent]
        : layer === 'rejected'
          ? [drawn.rejected, drawn.strays]
          : [{ ...drawn, ...lines, gaps, table, axes: axes.lines }[layer]];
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
    if (change.sheet) this.setSheet(sheet, origin, status.units);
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

  /** @param colourOf Red, green and blue from 0 to 255, or undefined for a node that has no value. */
  paint({ measured, faces, faceOf }: Sheet, colourOf: (node: number) => Vec3 | undefined): void {
    const [colours, colour] = [new Float32Array(4 * measured.length), new Color()];
    measured.forEach((isMeasured, node) => {
      const [r, g, b] = (isMeasured ? colourOf(node) : undefined) ?? [120, 130, 142];
      if (faces[faceOf[node]].isTable) colour.set(LAYER_COLOURS.table);
      else colour.setRGB(r / 255, g / 255, b / 255, SRGBColorSpace);
      colours.set([...colour, isMeasured ? 1 : 0.1], 4 * node);
    });
    for (const { geometry } of [this.surface, this.table])
      geometry.setAttribute('color', new BufferAttribute(colours, 4));
  }

  exaggerate(factor: number): void {
    this.stretch.scale.set(1, 1, factor).divideScalar(this.width);
    this.root.updateMatrixWorld(true);
    this.probe.visible = this.aim !== undefined;
    if (this.aim) this.probe.position.copy(this.part.localToWorld(this.aim.clone()));
  }

  private setSheet(sheet: Sheet, origin: Vec3, units: string): void {
    const { surface, table, gaps, lines, frame } = this;
    const { points, triangles, measured, faces, faceOf, axis } = sheet;
    for (const mesh of [surface, table]) {
      place(
        mesh,
        points,
        triangles.filter((node) => faces[faceOf[node]].isTable === (mesh === table)),
      );
      mesh.geometry.computeVertexNormals();
    }
    for (const { geometry } of this.gapMeshes.splice(0)) geometry.dispose();
    gaps.clear();
    for (const gap of sheet.gaps) {
      const mesh = Object.assign(new Mesh(new BufferGeometry(), GAP_LOOK), { renderOrder: 0.5 });
      place(mesh, gap.points, gap.triangles);
      gaps.add(mesh);
      this.gapMeshes.push(mesh);
    }
    // A face hides the points of those behind it. A lone one hides none, however far its heights are stretched.
    for (const { material } of [this.drawn.scan, this.drawn.touches]) material.depthTest = faces.length > 1;
    place(lines.net, sheet.net);
    place(lines.outlines, sheet.edges);
    this.numbers = faces.flatMap(({ isTable, middle }, k) =>
      isTable || faces.length === 1 ? [] : { text: String(k + 1), kind: 'number', at: new Vector3(...middle) },
    );
    frame.position.fromArray(sheet.origin).sub(new Vector3(...origin));

    this.turn.quaternion.setFromUnitVectors(new Vector3().setComponent(axis, 1), UP);
    const [whole, seen] = [
      new Box3().setFromArray(points),
      new Box3().setFromArray(points.filter((_, at) => measured[Math.floor(at / 3)])),
    ];
    for (const gap of sheet.gaps) whole.union(new Box3().setFromArray(gap.points));
    // A nominal's borders reach beyond what has been probed of it.
    for (const bounds of [whole, seen]) bounds.union(new Box3().setFromArray(sheet.edges));
    const box = seen.isEmpty() ? whole : seen;
    const relief = box.getSize(new Vector3()).getComponent(axis);
    const centre = whole.getCenter(new Vector3()).setComponent(axis, box.getCenter(new Vector3()).getComponent(axis));
    this.part.position.copy(centre.add(frame.position).negate());
    for (const end of ['min', 'max'] as const) whole[end].setComponent(axis, box[end].getComponent(axis));
    this.axes.fit(whole, sheet.origin, axis, units);
    this.width = whole.getSize(new Vector3()).setComponent(axis, relief).length();
    this.suggestion = [1, 2, 5, 10, 20, 50, 100].findLast((factor) => factor * relief < 1.5 * RELIEF * this.width) ?? 1;
  }
}
