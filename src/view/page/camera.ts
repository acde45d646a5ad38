import {
  DirectionalLight,
  HemisphereLight,
  PerspectiveCamera,
  Raycaster,
  Scene,
  Vector2,
  WebGLRenderer,
  type Intersection,
  type Object3D,
  type Vector3,
} from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';

/** Draws a model that is about one unit across, with z up. It draws only when something has changed. */
export class Camera {
  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly camera = new PerspectiveCamera(30, 1, 0.01, 50);
  private pending = false;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    model: Object3D,
    private readonly onDrawn: () => void,
  ) {
    const { camera, scene } = this;
    this.renderer = new WebGLRenderer({ canvas, antialias: true, alpha: true, preserveDrawingBuffer: true });
    camera.up.set(0, 0, 1);
    camera.position.set(0.6, -1.45, 1.25);
    const [sky, sun] = [new HemisphereLight(0xffffff, 0x8890a0, 1.5), new DirectionalLight(0xffffff, 2.2)];
    sky.position.set(0, 0, 1);
    sun.position.set(-1, -0.4, 1);
    scene.add(model, sky, sun);
    const controls = new OrbitControls(camera, canvas);
    [controls.minDistance, controls.maxDistance, controls.zoomToCursor] = [0.1, 10, true];
    controls.target.set(0, 0, -0.06);
    controls.update();
    controls.addEventListener('change', () => this.redraw());
    new ResizeObserver(() => this.resize()).observe(canvas);
  }

  redraw(): void {
    if (this.pending) return;
    this.pending = true;
    requestAnimationFrame(() => {
      this.pending = false;
      this.renderer.render(this.scene, this.camera);
      this.onDrawn();
    });
  }

  /** In pixels from the canvas's upper left corner. Undefined for a place that is out of sight. */
  onScreen(place: Vector3): [number, number] | undefined {
    const { x, y, z } = place.clone().project(this.camera);
    if (Math.max(Math.abs(x), Math.abs(y), Math.abs(z)) > 1) return undefined;
    return [((1 + x) * this.canvas.clientWidth) / 2, ((1 - y) * this.canvas.clientHeight) / 2];
  }

  /** What lies under the pointer. */
  pick({ offsetX, offsetY }: PointerEvent, objects: Object3D[]): Intersection | undefined {
    const { clientWidth, clientHeight } = this.canvas;
    const ray = new Raycaster();
    ray.setFromCamera(new Vector2((2 * offsetX) / clientWidth - 1, 1 - (2 * offsetY) / clientHeight), this.camera);
    return ray.intersectObjects(objects.filter(({ visible }) => visible)).at(0);
  }

  private resize(): void {
    const { canvas, camera, renderer } = this;
    renderer.setPixelRatio(Math.min(2, devicePixelRatio));
    renderer.setSize(canvas.clientWidth, canvas.clientHeight, false);
    camera.aspect = canvas.clientWidth / canvas.clientHeight;
    camera.zoom = Math.min(1.02, camera.aspect / 1.3);
    camera.updateProjectionMatrix();
    this.redraw();
  }
}
