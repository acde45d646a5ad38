import type { Vector3 } from 'three';
import { element, withText } from './elements.js';

export interface Label {
  readonly text: string;
  /** Its class in the style sheet. */
  readonly kind: string;
  readonly at: Vector3;
}

/** The room that a label needs, in pixels. */
const [PER_CHARACTER, LINE] = [8, 14];

/** Puts text over the canvas. A label that would cover an earlier one is left off. */
export function showLabels(labels: readonly Label[], onScreen: (at: Vector3) => [number, number] | undefined): void {
  const shown: { x: number; y: number; span: HTMLElement; length: number }[] = [];
  for (const { text, kind, at } of labels) {
    const place = onScreen(at);
    if (!place) continue;
    const [[x, y], { length }] = [place, text];
    const covers = (other: (typeof shown)[number]): boolean =>
      Math.abs(other.y - y) < LINE && Math.abs(other.x - x) < (PER_CHARACTER * (other.length + length)) / 2;
    if (shown.some(covers)) continue;
    const span = Object.assign(withText('span', text), { className: kind });
    [span.style.left, span.style.top] = [`${x}px`, `${y}px`];
    shown.push({ x, y, span, length });
  }
  element('labels').replaceChildren(...shown.map(({ span }) => span));
}
