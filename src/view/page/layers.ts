import {
  BufferAttribute,
  BufferGeometry,
  CanvasTexture,
  CylinderGeometry,
  DoubleSide,
  Group,
  Line,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshBasicMaterial,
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
  outlines: '#e6ebf0',
  gaps: '#e08a4c',
  table: '#465260',
  axes: '#7d8b9b',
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

/** Half of the markers lie a hair below the surface, so they are drawn 1% nearer to the eye. */
export function markers(layer: Layer, size: number, shape?: Shape): Points<BufferGeometry, PointsMaterial> {
  const looks = shape ? { map: sprite(shape), alphaTest: 0.3 } : { opacity: 0.28 };
  const material = new PointsMaterial({
    color: LAYER_COLOURS[layer],
    size,
    sizeAttenuation: false,
    transparent: true,
    depthTest: false,
    depthWrite: false,
    ...looks,
  });
  material.onBeforeCompile = (shader) => {
    const nearer = '#include <project_vertex>\ngl_Position = projectionMatrix * vec4(0.99 * mvPosition.xyz, 1.0);';
    shader.vertexShader = shader.vertexShader.replace('#include <project_vertex>', nearer);
  };
  return Object.assign(new Points(new BufferGeometry(), material), { renderOrder: shape ? 2 : 1 });
}

export const netLines = (): LineSegments =>
  new LineSegments(
    new BufferGeometry(),
    new LineBasicMaterial({ color: LAYER_COLOURS.net, transparent: true, opacity: 0.6, depthTest: false }),
  );

export const edgeLines = (): LineSegments =>
  new LineSegments(new BufferGeometry(), new LineBasicMaterial({ color: LAYER_COLOURS.outlines }));

/** Pushed back a little, so that the outlines that lie on it are seen. */
export const faceMesh = (): Mesh =>
  new Mesh(
    new BufferGeometry(),
    new MeshLambertMaterial({
      ...{ vertexColors: true, side: DoubleSide, transparent: true },
      ...{ polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 },
    }),
  );

/** See-through and unlit, since its shape was not measured. */
export const GAP_LOOK = new MeshBasicMaterial({
  ...{ color: LAYER_COLOURS.gaps, side: DoubleSide },
  ...{ transparent: true, opacity: 0.38, depthWrite: false },
});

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

export function place(object: { geometry: BufferGeometry }, positions: Float32Array, index?: Uint32Array): void {
  object.geometry.dispose();
  object.geometry = new BufferGeometry()
    .setAttribute('position', new BufferAttribute(positions, 3))
    .setIndex(index ? new BufferAttribute(index, 1) : null);
}
