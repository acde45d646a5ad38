import {
  BufferAttribute,
  BufferGeometry,
  CanvasTexture,
  CylinderGeometry,
  Group,
  Line,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshLambertMaterial,
  Points,
  PointsMaterial,
  SphereGeometry,
} from 'three';

export const LAYER_COLOURS = {
  scan: '#c7d3e0',
  touches: '#ffffff',
  rejected: '#ff5c8a',
  misses: '#ffb454',
  probe: '#5cb8ff',
  net: '#8fa0b3',
} as const;

export type Layer = keyof typeof LAYER_COLOURS;

type Shape = 'dot' | 'ring' | 'cross';

/** Each kind of point has a shape of its own, so that none is told by colour alone. */
function sprite(shape: Shape): CanvasTexture {
  const canvas = Object.assign(document.createElement('canvas'), { width: 32, height: 32 });
  const path = new Path2D(shape === 'cross' ? 'M6 6L26 26M26 6L6 26' : 'M5 16a11 11 0 1 0 22 0a11 11 0 1 0-22 0');
  const pen = canvas.getContext('2d');
  if (pen) {
    [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [
      '#fff',
      shape === 'dot' ? '#222' : '#fff',
      shape === 'dot' ? 4 : 6,
    ];
    if (shape === 'dot') pen.fill(path);
    pen.stroke(path);
  }
  return new CanvasTexture(canvas);
}

/** Markers are drawn over the surface, since half of them lie a hair below it. */
export function markers(layer: Layer, size: number, shape?: Shape): Points {
  const looks = shape ? { map: sprite(shape), alphaTest: 0.3 } : { opacity: 0.28 };
  const material = new PointsMaterial({
    color: LAYER_COLOURS[layer],
    size,
    sizeAttenuation: false,
    transparent: true,
    depthTest: false,
    ...looks,
  });
  return Object.assign(new Points(new BufferGeometry(), material), { renderOrder: shape ? 2 : 1 });
}

export const netLines = (): LineSegments =>
  new LineSegments(
    new BufferGeometry(),
    new LineBasicMaterial({ color: LAYER_COLOURS.net, transparent: true, opacity: 0.6, depthTest: false }),
  );

export const route = (): Line =>
  new Line(
    new BufferGeometry(),
    new LineBasicMaterial({ color: LAYER_COLOURS.probe, transparent: true, opacity: 0.6, depthTest: false }),
  );

export function stylus(): Group {
  const part = (geometry: BufferGeometry, color: number, height: number): Mesh =>
    Object.assign(
      new Mesh(
        geometry.rotateX(Math.PI / 2).translate(0, 0, height),
        new MeshLambertMaterial({ color, transparent: true }),
      ),
      { renderOrder: 3 },
    );
  return new Group().add(
    part(new SphereGeometry(0.01), 0xe0324b, 0.01),
    part(new CylinderGeometry(0.003, 0.003, 0.12), 0xd5dbe2, 0.075),
    part(new CylinderGeometry(0.018, 0.008, 0.03), 0x8794a3, 0.15),
    part(new CylinderGeometry(0.018, 0.018, 0.05), 0x5cb8ff, 0.19),
  );
}

export function place(object: { geometry: BufferGeometry }, positions: Float32Array, index?: number[]): void {
  object.geometry.dispose();
  object.geometry = new BufferGeometry()
    .setAttribute('position', new BufferAttribute(positions, 3))
    .setIndex(index ?? null);
}

/** For each cell of a lattice, its four corners in turn. */
export function cellsOf(columns: number, rows: number): number[][] {
  return Array.from({ length: (columns - 1) * (rows - 1) }, (_, k) => {
    const node = k + Math.floor(k / (rows - 1));
    return [node, node + rows, node + rows + 1, node + 1];
  });
}
