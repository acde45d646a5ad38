import { BufferGeometry, LineBasicMaterial, LineSegments, Vector3, type Box3 } from 'three';
import type { Vec3 } from '../../linalg/vector.js';
import { ticks } from '../figures.js';
import type { Label } from './labels.js';
import { LAYER_COLOURS, place } from './layers.js';

/** The axes stand off from the part by this share of its diagonal. Ticks and labels are placed in the same measure. */
const STAND_OFF = 0.02;

/** Three ruled axes along the edges of a box, in the part's own coordinates. */
export class Axes {
  readonly lines = new LineSegments(new BufferGeometry(), new LineBasicMaterial({ color: LAYER_COLOURS.axes }));
  labels: Label[] = [];

  /**
   * @param box From `origin`.
   * @param up The axis that points up on the screen.
   */
  fit(box: Box3, origin: Vec3, up: number, units: string): void {
    const [right, back] = [(up + 1) % 3, (up + 2) % 3];
    const step = STAND_OFF * box.getSize(new Vector3()).length();
    const along = (axis: number, length: number): Vector3 => new Vector3().setComponent(axis, length);
    const [width, depth] = [right, back].map((axis) => box.max.getComponent(axis) - box.min.getComponent(axis));
    const rulers = [
      { axis: right, foot: box.min, out: along(back, -step), wanted: 6 },
      { axis: back, foot: box.min.clone().add(along(right, width)), out: along(right, step), wanted: 6 },
      { axis: up, foot: box.min.clone().add(along(back, depth)), out: along(right, -step), wanted: 3 },
    ];
    const ends: Vector3[] = [];
    this.labels = rulers.flatMap(({ axis, foot, out, wanted }) => {
      const [low, high] = [box.min, box.max].map((corner) => origin[axis] + corner.getComponent(axis));
      const at = (value: number, steps: number): Vector3 =>
        foot
          .clone()
          .setComponent(axis, value - origin[axis])
          .addScaledVector(out, steps);
      const marks = ticks(low, high, wanted);
      ends.push(at(low, 1), at(high, 1), ...marks.flatMap((mark) => [at(mark, 1), at(mark, 1.5)]));
      return [
        { text: `${'xyz'[axis]}, ${units}`, kind: 'axis-name', at: at((low + high) / 2, axis === up ? 6.5 : 5) },
        ...marks.map((mark) => ({ text: String(Number(mark.toPrecision(10))), kind: 'tick', at: at(mark, 2.6) })),
      ];
    });
    place(this.lines, Float32Array.from(ends.flatMap((end) => end.toArray())));
  }
}
