import { ColourScale, faceColour, type Quantity } from '../colours.js';
import { figure } from '../figures.js';
import { ZoneScale } from '../inspection/zone-scale.js';
import type { Scene } from '../scene.js';
import { residualsOn } from '../residuals.js';
import { Camera } from './camera.js';
import { element } from './elements.js';
import { showLabels } from './labels.js';
import { LAYER_COLOURS, type Layer } from './layers.js';
import { Model } from './model.js';

/** The 3D view with its switches, its legend and its read-out. */
export class Picture {
  private readonly model = new Model();
  private readonly camera: Camera = new Camera(element('canvas', HTMLCanvasElement), this.model.root, () =>
    showLabels(this.model.labels, (at) => this.camera.onScreen(at)),
  );
  private readonly slider = element('exaggeration', HTMLInputElement);
  private quantity: Quantity | 'face' = 'uncertainty';
  private isStretchChosen = false;
  private scene?: Scene;
  private targets = '';

  constructor() {
    for (const [layer, colour] of Object.entries(LAYER_COLOURS) as [Layer, string][]) {
      const box = element(layer, HTMLInputElement);
      const apply = (): void => {
        this.model.show(layer, box.checked);
        this.camera.redraw();
      };
      box.parentElement?.style.setProperty('--layer', colour);
      box.onchange = apply;
      apply();
    }
    element('colouring').onchange = ({ target }) => {
      this.quantity = (target as HTMLInputElement).value as Quantity | 'face';
      this.paint();
    };
    this.slider.oninput = () => {
      this.isStretchChosen = true;
      this.stretch();
    };
    element('canvas').onpointermove = element('canvas').onpointerdown = (event) => this.read(event);
    element('canvas').onpointerleave = ({ pointerType }) => (element('readout').hidden = pointerType === 'mouse');
  }

  update(scene: Scene, change: Partial<Scene>): void {
    if (scene.status.zone && !this.scene?.status.zone) this.offerDeviation();
    const targets = scene.status.targets.join();
    const isNew = change.sheet ?? change.marks ?? change.specks ?? targets !== this.targets;
    [this.scene, this.targets] = [scene, targets];
    if (!isNew) return;
    this.model.update(scene, change);
    element('empty').hidden = scene.sheet !== undefined;
    if (!this.isStretchChosen && !(scene.status.replay && scene.status.replay[0] < scene.status.replay[1])) {
      this.slider.valueAsNumber = Math.log10(this.model.suggestion);
    }
    this.stretch();
    if (!change.sheet) return;
    const { faces, gaps } = change.sheet;
    const offer = (id: string, isOffered: boolean): void =>
      void element(id).parentElement?.toggleAttribute('hidden', !isOffered);
    offer('by-face', faces.length > 1 || this.quantity === 'face');
    offer('gaps', gaps.length > 0);
    offer(
      'table',
      faces.some(({ isTable }) => isTable),
    );
    this.paint();
  }

  /** Against a nominal the specks are its deviations, which colour the part and are no scan. */
  private offerDeviation(): void {
    const [choice, scan] = [element('by-residual', HTMLInputElement), element('scan', HTMLInputElement)];
    choice.parentElement?.replaceChildren(choice, 'Deviation');
    [choice.checked, scan.checked, this.quantity] = [true, false, 'residual'];
    this.model.show('scan', false);
    scan.parentElement?.toggleAttribute('hidden', true);
  }

  private stretch(): void {
    const factor = Number((10 ** this.slider.valueAsNumber).toPrecision(2));
    element('factor').textContent = `× ${factor}`;
    this.model.exaggerate(factor);
    this.camera.redraw();
  }

  private paint(): void {
    const { scene, quantity, model } = this;
    if (!scene?.sheet) return;
    const { sheet, specks, marks, status } = scene;
    element('legend').hidden = quantity === 'face';
    element('legend').classList.toggle('zone', quantity === 'residual' && status.zone !== undefined);
    this.camera.redraw();
    if (quantity === 'face') return model.paint(sheet, (node) => faceColour(sheet.faceOf[node]));
    if (quantity === 'residual' && status.zone) {
      const deviations = residualsOn(sheet, specks);
      const zone = new ZoneScale(Float64Array.from(deviations).filter(Number.isFinite), status.zone.width);
      element('legend').innerHTML = zone.legend(status.units).text;
      return model.paint(sheet, (node) => (Number.isNaN(deviations[node]) ? undefined : zone.colour(deviations[node])));
    }
    const [caption, values] = {
      uncertainty: () => ['One standard deviation', sheet.sigmas] as const,
      height: () =>
        [
          `Height in ${'xyz'[sheet.axis]}`,
          sheet.sigmas.map((_, node) => sheet.origin[sheet.axis] + sheet.points[3 * node + sheet.axis]),
        ] as const,
      residual: () => ['Measured points less the surface', residualsOn(sheet, specks, marks)] as const,
    }[quantity]();
    const scale = new ColourScale(
      quantity,
      values.filter((_, node) => sheet.measured[node] && !sheet.faces[sheet.faceOf[node]].isTable),
    );
    model.paint(sheet, (node) => (Number.isNaN(values[node]) ? undefined : scale.colour(values[node])));
    element('legend').innerHTML = scale.legend(`${caption}, ${status.units}`).text;
  }

  private read(event: PointerEvent): void {
    const { scene, model } = this;
    if (event.type === 'pointermove' && event.buttons > 0) return;
    const hit = scene?.sheet && this.camera.pick(event, [model.surface, model.table, model.gaps]);
    element('readout').hidden = !hit;
    if (!scene?.sheet || !hit?.face) return;
    const { origin, sigmas, measured, faces, faceOf, gaps } = scene.sheet;
    const gap = model.gaps.children.indexOf(hit.object);
    if (gap >= 0) return void (element('readout').textContent = `Left out: ${gaps[gap].why}`);
    const { a, b, c } = hit.face;
    const [x, y, z] = model.frame
      .worldToLocal(hit.point)
      .toArray()
      .map((value, axis) => value + origin[axis]);
    const sigma = (sigmas[a] + sigmas[b] + sigmas[c]) / 3;
    const decimals = Math.max(1, Math.min(7, 1 + Math.ceil(-Math.log10(sigma))));
    const doubt = measured[a] ? `sigma ${figure(sigma)} ${scene.status.units}` : 'not measured';
    const face = faces.length === 1 ? '' : faces[faceOf[a]].isTable ? 'The table\n' : `Face ${faceOf[a] + 1}\n`;
    element('readout').textContent =
      `${face}x ${x.toFixed(decimals)}   y ${y.toFixed(decimals)}\nz ${z.toFixed(decimals)}   ${doubt}`;
  }
}
